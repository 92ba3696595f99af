import fc from 'fast-check';
import { vote } from '../../../shared/consensus/vote.ts';
import { packWords, unpackWords } from '../../../shared/evidence/boxes.ts';
import { withPlaces } from '../../../shared/evidence/places.ts';
import { at, attached, email, pdf, read, xlsx } from '../../documents/fixtures.ts';

async function evidenceOf(value, files) {
  const [{ text, parts }] = await read(files);
  return withPlaces(vote([{ value }], { text }).fields, parts)[''].evidence;
}

const near = (page, left, top) => ({ page, left: expect.closeTo(left, 1.5), top: expect.closeTo(top, 1.5) });

test('words come out of their packing where they went in, however far apart', () => {
  const gaps = fc.array(fc.tuple(fc.integer({ min: 0, max: 9000 }), fc.integer({ min: 1, max: 30 }), fc.nat(4095)));
  const property = fc.property(gaps, (all) => {
    let end = 0;
    const words = all.map(([gap, length, side]) => {
      end += gap + length;
      return { start: end - length, end, left: side / 4095, top: 0, right: 1, bottom: 1 };
    });
    const expected = words.map((word) => ({ ...word, left: expect.closeTo(word.left, 3), line: 0 }));
    expect(unpackWords(packWords(' '.repeat(end), words))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a value has a box for each of its lines, also in an attachment', async () => {
  const file = pdf([at(50, 700, 'Cover'), at(306, 396, 'To Harbour Road') + at(306, 384, 'Leith and others')]);
  const { boxes, ...place } = await evidenceOf('Harbour Road Leith', { 'a.eml': email([attached('b.pdf', file)]) });
  expect(place).toMatchObject({ page: 2, file: 'b.pdf' });
  expect(boxes).toMatchObject([near(2, 0.523, 0.488), near(2, 0.5, 0.503)]);
  expect(boxes[1].right).toBeCloseTo(0.536, 2);
});

test.each([
  ['/Rotate 90', near(1, 0.88, 0.1)],
  ['/Rotate 180', near(1, 0.855, 0.88)],
  ['/CropBox[0 392 306 792]', near(1, 0.2, 0.206)],
])('a box is where a viewer shows it, on a page with %s', async (page, box) => {
  expect((await evidenceOf('Kettle', { 'a.pdf': pdf([at(61.2, 700, 'Kettle')], { page }) })).boxes).toMatchObject([
    box,
  ]);
});

test('in a sheet, evidence names the cell', async () => {
  const file = xlsx({ Notes: [['None']], Costs: [['Item', null, 'Cost'], [], ['Ink', null, [-12.5]]] });
  expect(await evidenceOf(-12.5, { 'a.xlsx': file })).toMatchObject({ sheet: 'Costs', cell: 'C3' });
});
