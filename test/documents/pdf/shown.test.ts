import { readPage } from '../../../dist/documents/pdf/page.js';
import { bytesAt, pdfium, withBuffer } from '../../../dist/documents/pdf/pdfium.js';
import { readPdf } from '../../../dist/documents/pdf/read-pdf.js';
import { seed } from '../../support/seeds.ts';
import { at, pdf, SCAN } from '../fixtures.ts';

const read = (content, options = {}) =>
  readPdf({ name: 'a.pdf', bytes: seed('a.pdf', Buffer.from(pdf([content], options), 'latin1')) });
const sized = (size, x, y, text) => `BT /F ${size} Tf ${x} ${y} Td (${text}) Tj ET\n`;
const picture = (place) => `q ${place} cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q\n`;
const HIDDEN = 'a.pdf has text that no viewer shows (page 1). It was left out.';
const TOTAL = at(50, 700, 'Total');

function annotated(...annotations) {
  const list = `[${annotations.map((_, index) => `${index + 3} 0 R`).join(' ')}]`;
  return {
    catalog: `/AcroForm<</Fields${list}/DR<</Font<</Helv<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>`,
    page: `/Annots${list}`,
    objects: annotations.map((keys, index) => `<</Type/Annot/T(f${index})/DA(/Helv 10 Tf 0 g)${keys}>>`),
  };
}
const field = (keys) => annotated(`/Subtype/Widget/Rect[150 696 300 712]${keys}`);

test.each([
  ['an exponent', at(50, 700, '10') + sized(7, 61.2, 704, '5') + at(68, 700, 'kg'), '10^5 kg'],
  ['an exponent drawn last', at(50, 700, '10') + at(50, 680, 'End') + sized(6, 61.2, 706, '5'), '10^5\n\nEnd'],
  ['a base', at(50, 700, '101') + sized(7, 66.8, 698, '2'), '101_2'],
  [
    'a stacked fraction',
    `${at(50, 700, '2')}${sized(7, 57, 704.5, '3')}${sized(7, 57, 696, '8')}56.5 702.5 5 .4 re f`,
    '2 3/8',
  ],
  ['a sum under its line', `${at(50, 700, '30')}${at(50, 688, '70')}50 697.5 11 .4 re f`, '30\n70'],
  ['a struck price', `${at(50, 700, '40.00 35.00')}50 703 25 .5 re f`, '~~40.00~~ 35.00'],
  ['an underlined price', `${at(50, 700, '40.00')}50 698 25 .5 re f`, '40.00'],
  [
    'filled blanks',
    at(50, 700, 'Due __/__ by .......... only') + at(72, 701, '12') + at(86, 701, '05') + at(115, 701, 'Ida'),
    'Due 12/05 by Ida only',
  ],
  ['an accent drawn apart', at(50, 700, 'Cafe') + at(66, 700, '\\302'), 'Café'],
  ['a stamp', at(50, 700, 'Goods sent 12.00') + sized(40, 60, 690, 'PAID 7'), 'Goods sent 12.00\n\nPAID 7'],
  ['a slanted watermark', `${TOTAL}q .8 .6 -.6 .8 60 695 cm ${sized(12, 0, 0, 'Copy 2')}Q`, 'Total\n\nCopy 2'],
  [
    'a skewed page',
    `.9986 .052 -.052 .9986 0 0 cm ${TOTAL}${at(400, 700, '9')}${at(50, 688, 'Tax')}${at(400, 688, '1')}`,
    'Total  9\nTax    1',
  ],
  [
    'drawn check boxes',
    `50 699 9 9 re S 120 699 9 9 re S 122 703 m 124 701 l 128 707 l S ${at(63, 700, 'Yes')}${at(133, 700, 'No')}`,
    /^☐ Yes +☒ No$/,
  ],
  ['white on black', `40 690 90 30 re f 1 g ${TOTAL}`, 'Total'],
  ['text within a later frame', `${TOTAL}40 690 m 130 690 l 130 692 l 42 692 l 42 720 l 40 720 l f`, 'Total'],
  ['a number that an edge cuts', `40 690 22 30 re W n ${at(50, 700, '12345')}`, '12345'],
  ['a logo', picture('60 0 0 60 50 400') + TOTAL, 'Total'],
])('%s is read as shown, without a warning', async (_, content, expected) => {
  const { text, warnings } = await read(content);
  expect(text).toEqual(typeof expected === 'string' ? expected : expect.stringMatching(expected));
  expect(warnings).toEqual([]);
});

test.each([
  ['outside the crop box', at(50, 100, '99'), { page: '/CropBox[0 400 612 792]' }],
  ['clipped', `q 0 0 9 9 re W n ${at(90, 700, '99')}Q`],
  ['white', `1 g ${at(90, 700, '99')}`],
  ['black on black', `85 690 40 30 re f ${at(90, 700, '99')}`],
  ['unpainted', `3 Tr ${at(90, 700, '99')}`],
  ['under a box', `${at(90, 700, '99')}1 g 85 690 40 30 re f`],
  ['under a box, on a turned page', `${at(90, 700, '99')}1 g 85 690 40 30 re f`, { page: '/Rotate 90' }],
  ['under a picture', at(90, 700, '99') + picture('40 0 0 30 85 690')],
])('text that is %s is left out, with a warning', async (_, content, options = {}) => {
  expect(await read(TOTAL + content, options)).toMatchObject({ text: 'Total', warnings: [HIDDEN] });
});

test('an amount that replaces a covered one keeps the digits that they share', async () => {
  const content = `${TOTAL}${at(150, 700, '100.00')}1 g 145 695 50 16 re f 0 g ${at(150, 700, '250.00')}`;
  expect(await read(content)).toMatchObject({ text: 'Total  250.00', warnings: [HIDDEN] });
});

test('a scan keeps the text that OCR gave it, over the picture or under it', async () => {
  const lines = [0, 1, 2, 3, 4].map((line) => at(50, 700 - 12 * line, 'Thirty letters of recognised text')).join('');
  for (const content of [`${SCAN} 3 Tr ${lines}`, `${lines} ${SCAN}`]) {
    expect(await read(content)).toMatchObject({
      text: expect.stringMatching(/^(Thirty.*\n?){5}$/),
      warnings: [],
      attachments: [],
    });
  }
});

test('a scan with a long stamp is attached, and a large picture among text warns', async () => {
  expect(
    (await read(SCAN + at(20, 20, 'Signed. '.repeat(15)) + at(20, 8, 'Checked. '.repeat(9)))).attachments,
  ).toHaveLength(1);
  expect((await read(TOTAL + picture('200 0 0 200 50 300'))).warnings).toEqual([
    'a.pdf has a picture (page 1). It was not read.',
  ]);
});

test.each([
  ['a list box', field('/FT/Ch/Ff 2097152/Opt[(Red)(Tan)[(b)(Blue)]]/V[(Red)(b)]/F 4'), 'Total  Red, Blue'],
  ['a comb field', field('/FT/Tx/Ff 16777216/MaxLen 4/V(4711)/F 4'), 'Total  4711'],
  ['a field that is only printed', field('/FT/Tx/V(99)/F 36'), 'Total'],
  ['a strike-out', annotated('/Subtype/StrikeOut/Rect[48 696 75 712]'), '~~Total~~'],
])('%s is read as shown', async (_, options, text) => {
  expect(await read(TOTAL, options)).toMatchObject({ text, warnings: [] });
});

test('annotations that are not read warn, and are not quoted', async () => {
  const kinds = ['/Text/Contents(secret)', '/Ink/InkList[[1 1 9 9]]', '/Novel'];
  expect((await read(TOTAL, annotated(...kinds.map((kind) => `/Subtype${kind}/Rect[1 1 9 9]`)))).warnings).toEqual([
    'a.pdf has a note (page 1). It was not read.',
    'a.pdf has handwriting or a freehand drawing (page 1). It was not read.',
    'a.pdf has an annotation of an unusual kind (page 1). It was not read.',
  ]);
});

test('a symbol font gives its signs', async () => {
  expect(
    (await read(at(50, 700, '\\376\\250'), { font: '/Subtype/TrueType/BaseFont/Wingdings/Encoding/WinAnsiEncoding' }))
      .text,
  ).toBe('☒☐');
});

test.each([
  [0, 0.1, 0.25],
  [90, 0.75, 0.1],
  [180, 0.9, 0.75],
  [270, 0.25, 0.9],
])('a word has its box on a cropped page that is turned by %d degrees', (degrees, x, y) => {
  const bytes = Buffer.from(
    pdf([at(110, 400, 'Sum') + at(134.5, 396.5, '12')], { page: `/CropBox[100 100 500 500]/Rotate ${degrees}` }),
  );
  const { text, words } = withBuffer(bytes.length, (address) => {
    bytesAt(address, bytes.length).set(bytes);
    return readPage(pdfium.FPDF_LoadMemDocument(address, bytes.length, ''), 0, 0);
  });
  expect(words.map(({ start, end }) => text.slice(start, end))).toEqual(['Sum', '12']);
  const { left, top, right, bottom } = words[1].box;
  expect([(left + right) / 2, (top + bottom) / 2]).toEqual([expect.closeTo(x, 2), expect.closeTo(y, 2)]);
});

test('a debit close behind a long label stays under its heading', async () => {
  const label = 'little lilies in little tills till it is filled';
  const headings = at(50, 700, 'Item') + at(150, 700, 'Debit') + at(190, 700, 'Credit');
  const [heading, row] = (await read(headings + sized(6.7, 50, 688, label) + at(150, 688, '900'))).text.split('\n');
  expect(row.indexOf('900')).toBe(heading.indexOf('Debit'));
});
