import { at, pdf, read, SCAN, texts } from './fixtures.ts';

const textOf = async (...pages) => (await read({ 'a.pdf': pdf(...pages) }))[0].text;
const PROSE = 'This line of prose is long enough, number';

test('pages become parts, counted past a blank one, whatever the file is called', async () => {
  const [document] = await read({ download: pdf([at(50, 700, 'One'), '1 g 0 0 612 792 re f', at(50, 700, 'Three')]) });
  expect(document).toMatchObject({
    text: 'One\n\nThree',
    parts: [
      { start: 0, page: 1 },
      { start: 3, page: 2 },
      { start: 5, page: 3 },
    ],
  });
  expect(document.attachments).toBeUndefined();
});

test.each([
  ['upright', ''],
  ['turned left', '0 1 -1 0 612 0 cm\n'],
  ['turned right', '0 -1 1 0 0 792 cm\n'],
  ['upside down', '-1 0 0 -1 612 792 cm\n'],
])('a table drawn column by column, %s, is read as rows under their headings', async (_, turn) => {
  const items = at(50, 500, 'Item') + at(50, 488, 'Rent') + at(50, 476, 'Refund');
  const amounts = at(300, 500, 'Debit') + at(300, 488, '900') + at(400, 500, 'Credit') + at(400, 476, '12');
  expect(await textOf([turn + items + amounts])).toBe('Item    Debit  Credit\nRent    900\nRefund         12');
});

test('columns of prose come one after another', async () => {
  const lines = Array.from({ length: 12 }, (_, index) => `${PROSE} ${index}`);
  const text = await textOf([
    lines.map((line, index) => at(index < 6 ? 50 : 320, 700 - 12 * (index % 6), line)).join(''),
  ]);
  expect(text.split(/\n+/)).toEqual(lines);
});

test('what was filled into a form stands beside its label', async () => {
  const field =
    '<</Type/Annot/Subtype/Widget/FT/Tx/T(total)/V(1250.75)/F 4/Rect[150 696 300 712]/DA(/Helv 10 Tf 0 g)>>';
  const catalog =
    '/AcroForm<</Fields[3 0 R]/NeedAppearances true/DR<</Font<</Helv<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>';
  expect(await textOf([at(50, 700, 'Total')], { catalog, page: '/Annots[3 0 R]', objects: [field] })).toBe(
    'Total  1250.75',
  );
});

test('check boxes show whether they are ticked', async () => {
  const box = (name, y, state) =>
    `<</Type/Annot/Subtype/Widget/FT/Btn/T(${name})/V/${state}/AS/${state}/AP<</N<</Yes 5 0 R>>>>/F 4/Rect[35 ${y} 45 ${y + 10}]>>`;
  const objects = [
    box('a', 698, 'Yes'),
    box('b', 686, 'Off'),
    '<</Subtype/Form/BBox[0 0 10 10]/Length 0>>\nstream\n\nendstream',
  ];
  const form = { catalog: '/AcroForm<</Fields[3 0 R 4 0 R]>>', page: '/Annots[3 0 R 4 0 R]', objects };
  expect(await textOf([at(50, 700, 'Paid') + at(50, 688, 'Open')], form)).toBe('☒ Paid\n☐ Open');
});

test('Japanese in a font that is not embedded is read', async () => {
  const font = `/Subtype/Type0/BaseFont/MS-Gothic/Encoding/90ms-RKSJ-H/DescendantFonts[<</Type/Font/Subtype/CIDFontType2
    /BaseFont/MS-Gothic/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>>>]`;
  expect(await textOf(['BT /F 10 Tf 50 700 Td <90bf8b818f91> Tj ET'], { font })).toBe('請求書');
});

test('only pages without text are attached, the same bytes each time', async () => {
  const file = pdf([at(50, 700, 'One'), SCAN, SCAN, at(50, 700, 'Four'), SCAN]);
  const [document, ...copies] = await read({ 'a/scan.pdf': file, 'b/scan.pdf': file, 'c/scan.pdf': file });
  expect(document.attachments).toMatchObject([
    {
      name: 'scan.pdf, pages 2 to 3',
      mediaType: 'application/pdf',
      pages: 2,
      offset: document.text.indexOf('[Page 2'),
    },
    { name: 'scan.pdf, page 5', pages: 1, offset: document.text.indexOf('[Page 5') },
  ]);
  for (const copy of copies) expect(copy.attachments).toEqual(document.attachments);
  const bytes = Buffer.from(document.attachments[0].base64, 'base64');
  expect(bytes.toString('latin1')).not.toMatch(/D:\d{8}/);
  expect(texts(await read({ 'cut.pdf': bytes }))).toEqual([
    '[Page 1: see the attached file]\n\n[Page 2: see the attached file]',
  ]);
});

test("a scanner's stamp does not pass for the text of a scan, and a cover does not make one", async () => {
  const stamped = SCAN + at(50, 20, 'Scanned with a phone');
  const [cover, scan] = await read({
    'cover.pdf': pdf([stamped, at(50, 700, 'Two'), at(50, 700, 'Three')]),
    'scan.pdf': pdf(Array(12).fill(stamped)),
  });
  expect(scan.attachments.map(({ pages }) => pages)).toEqual([10, 2]);
  expect(cover.attachments).toBeUndefined();
  expect(cover.warnings).toEqual(['Page 1 of cover.pdf is mostly a picture, and only its text was read.']);
});

test('a corrupt, encrypted or endless PDF fails alone', async () => {
  const key = `<${'ab'.repeat(32)}>`;
  const documents = await read({
    'a.pdf': pdf([at(50, 700, 'Cut')]).slice(0, 90),
    'b.pdf': pdf([''], {
      objects: [`<</Filter/Standard/V 1/R 2/P -4/O${key}/U${key}>>`],
      trailer: `/Encrypt 3 0 R/ID[${key}${key}]`,
    }),
    'c.pdf': pdf(Array(5001).fill('')),
    'd.pdf': 'Not found',
    'e.pdf': pdf([at(50, 700, 'Fine')]),
    'f.pdf': pdf(['']),
  });
  expect(texts(documents)).toEqual([
    expect.stringMatching(/^Cannot read a.pdf: it is corrupt/),
    expect.stringMatching(/b.pdf: it is encrypted/),
    expect.stringMatching(/5001 pages, more than the limit of 5000/),
    expect.stringMatching(/not the PDF file that its name says/),
    'Fine',
    '',
  ]);
  expect(documents.at(-1).status).toBe('skipped');
});
