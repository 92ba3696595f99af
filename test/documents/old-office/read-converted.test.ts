import { hash } from 'node:crypto';
import { readConverted } from '../../../documents/old-office/read-converted.ts';
import { docx, paragraph } from '../fixtures.ts';

test("a converted file gives only its own pictures, and not this machine's", () => {
  const picture = hash('sha512', 'scan', 'buffer');
  const open = (bytes) => readConverted({ name: 'a', bytes: Buffer.from(bytes) }, docx('', { image: picture }));
  for (const original of [picture, `{\\rtf1{\\pict ${picture.toString('hex').replace(/.{20}/g, '$&\n')}}}`]) {
    expect(open(original)).toMatchObject({ enclosed: [{ name: 'image' }], warnings: [] });
  }
  expect(open('file:///scan.png')).toMatchObject({ enclosed: [], warnings: [expect.stringContaining('linked')] });
});

test('a date that may be that of the conversion gives a warning', () => {
  const field = (lock) =>
    `<w:p><w:r><w:fldChar w:fldCharType="begin" ${lock}/><w:instrText> DATE </w:instrText><w:fldChar w:fldCharType="separate"/><w:t>1 May</w:t><w:fldChar w:fldCharType="end"/></w:r></w:p>`;
  const warningsOf = (body) => readConverted({ name: 'a', bytes: Buffer.alloc(0) }, docx(body)).warnings;
  expect(warningsOf(field(''))).toEqual([expect.stringContaining("today's date")]);
  expect(warningsOf(field('w:fldLock="true"') + paragraph('DATE'))).toEqual([]);
});
