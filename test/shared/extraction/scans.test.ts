import { joined, onPage, recognized } from '../../../documents/content.ts';
import { Excerpt } from '../../../shared/chunks/excerpt.ts';
import { Layout } from '../../../shared/chunks/layout.ts';
import { vote } from '../../../shared/consensus/vote.ts';
import { recognizedIn, scansFor, scansOf, sentAsFiles, textBeside } from '../../../shared/extraction/scans.ts';

const marker = (page) => onPage(`[Page ${page}: see the attached file]`, page);
const attaching = (page, pages) => ({
  ...marker(page),
  attachments: [{ name: `page ${page}`, pages, base64: '', offset: 0 }],
});
const [ONE, TWO, FOUR] = [onPage('Cover', 1), attaching(2, 2), attaching(4, 1)];
const ocr = (text, page) => recognized(text, page, [], 0.9);
const SCANNED = joined([ONE, TWO, ocr('Second', 2), marker(3), ocr('Third', 3), FOUR, ocr('Fourth', 4)]);
const shownWith = (takes, document = SCANNED) => {
  const files = sentAsFiles(scansOf(document), takes);
  return [files.map(({ file }) => file.name), textBeside(files, document.text, new Excerpt(document.text))];
};

test('a model that takes the files gets the very request that it would get without OCR', () => {
  expect(shownWith(() => true)).toEqual([['page 2', 'page 4'], joined([ONE, TWO, marker(3), FOUR]).text]);
});

test('a model gets the text of the files that it does not take, where there is one', () => {
  expect(shownWith((files) => files.every(({ pages }) => pages === 1))).toEqual([
    ['page 4'],
    'Cover\n\n[Page 2, as read by OCR]\n\nSecond\n\n[Page 3, as read by OCR]\n\nThird\n\n[Page 4: see the attached file]',
  ]);
  expect(shownWith(() => false, joined([ONE, FOUR]))[0]).toEqual(['page 4']);
});

test('a table that runs over scanned pages is joined for a model that gets their text, and for no other', () => {
  const [header, ...rows] = [
    'Item      Amount',
    'Nails       1.50',
    'Glue        2.50',
    'Tape        3.50',
    'Wire        4.50',
  ];
  const page = (number, lines) => ocr([header, ...lines, '', `Page ${number} of 2`].join('\n'), number);
  const document = joined([attaching(1, 2), page(1, rows.slice(0, 2)), marker(2), page(2, rows.slice(2))]);
  const excerpt = new Excerpt(document.text, undefined, new Layout(document));

  expect(textBeside([], document.text, excerpt)).toBe(
    ['[Page 1, as read by OCR]', '', header, ...rows, '', 'Page 2 of 2'].join('\n'),
  );
  expect(textBeside(scansOf(document), document.text, excerpt)).toBe(joined([marker(1), marker(2)]).text);
});

test('a file that no chunk holds whole goes as text', () => {
  const cut = SCANNED.text.indexOf('[Page 3');
  const chunks = [
    { start: 0, end: cut },
    { start: cut, end: SCANNED.text.length },
  ];
  expect(scansFor(scansOf(SCANNED), chunks).map((own) => own.map(({ file }) => file.name))).toEqual([[], ['page 4']]);
});

function reportOn(value, text, confidence = 0.9) {
  const document = joined([attaching(1, 1), recognized(text, 1, [], confidence)]);
  const options = { text: document.text, recognized: recognizedIn(document, undefined) };
  const { evidence, ...report } = vote(Array(3).fill({ value }), options).fields[''];
  return { ...report, passage: evidence && document.text.slice(evidence.start, evidence.end).trim() };
}

test.each([
  ['Millbrook Stores Ltd', 'M1LLBR0OK ST0RFS LTD', 'M1LLBR0OK ST0RFS LTD'],
  ['INV-1050', 'No. lNV-1O5O', 'lNV-1O5O'],
  [40.5, 'Due 4O. 5O', '4O. 5'],
  ['$48.50', 'Due S48,50', '48,50'],
  [48.6, 'Due 48.5O', null],
  ['INV-1051', 'No. INV-1050', null],
  ['Warehouse 12', 'Warehouse 21', null],
])("with OCR's slips, %j in %j is %j", (value, text, passage) => expect(reportOn(value, text).passage).toBe(passage));

test('a value that a good reading lacks is less sure, and one that a poor reading lacks is not', () => {
  const unread = vote(Array(3).fill({ value: 'Millbrook' })).fields[''].confidence;
  expect(reportOn('Millbrook', '#~ ,, xq', 0.3).confidence).toBe(unread);
  expect(reportOn('Millbrook', 'Ashgrove', 0.95).confidence).toBeLessThan(0.6);
  expect(reportOn(48.6, 'Due 48.50', 0.3).confidence).toBeLessThan(reportOn(48.5, 'Due 48.50', 0.3).confidence);
});
