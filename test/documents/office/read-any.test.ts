import { strToU8, zipSync } from 'fflate';
import { readAny } from '../../../documents/office/read-any.ts';
import { UNKNOWN_PACKAGE } from '../../../documents/office/read-office.ts';

function open(parts) {
  const entries = Object.entries(parts).map(([path, text]) => [path, strToU8(text)]);
  return readAny({ name: 'a.zip', bytes: Buffer.from(zipSync(Object.fromEntries(entries))) });
}

test('a kind of OpenDocument that is not known is refused as that, whatever its name', async () => {
  await expect(open({ mimetype: 'application/vnd.oasis.opendocument.constructor' })).rejects.toThrow(UNKNOWN_PACKAGE);
});

test('a workbook that lists one sheet again and again is refused', async () => {
  const workbook = (times) => ({
    'xl/workbook.xml': `<workbook>${'<sheet name="S" r:id="a"/>'.repeat(times)}</workbook>`,
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/a.xml"/></Relationships>',
    'xl/a.xml': '<worksheet><sheetData><row><c><v>17</v></c></row></sheetData></worksheet>',
  });
  expect((await open(workbook(1))).text).toContain('17');
  await expect(open(workbook(2))).rejects.toThrow('two of its sheets are the same part');
});
