import { Excerpt } from '../../../shared/chunks/excerpt.ts';
import { Layout } from '../../../shared/chunks/layout.ts';
import { withPlaces } from '../../../shared/evidence/places.ts';
import { at, pdf, read } from '../../documents/fixtures.ts';
import { documentIn, extract } from '../../support/extraction.ts';

const row = (item, debit, credit = '') => `${item.padEnd(20)}${debit.padStart(10)}${credit.padStart(10)}`.trimEnd();
const HEADER = row('Item', 'Debit', 'Credit');
const rowsOf = (page) => [1, 2, 3].map((line) => row(`Thing ${page}-${line}`, `${page}${line}.50`));
const PAGES = [1, 2, 3];
const ROWS = PAGES.flatMap(rowsOf);
const paged = (linesOf) => PAGES.map((page) => linesOf(page).join('\n')).join('\n\f');
const shown = (text, parts?) => new Excerpt(text, undefined, new Layout({ text, parts })).body;
const linesShown = (text) =>
  shown(text)
    .split(/[\n\f]/)
    .filter(Boolean);

test.each([
  ['Page N of 3'],
  ['- N -'],
  ['N'],
  ['N/3'],
  ['Seite N von 3'],
  ['Acme Bank plc      Page N'],
  ['Registered in Leeds  N'],
])('a running head, a repeated header and the foot "%s" stay once', (foot) => {
  const text = paged((page) => [
    'Acme Bank',
    'Account   12345678',
    '',
    HEADER,
    ...rowsOf(page),
    '',
    foot.replace('N', page),
  ]);
  expect(linesShown(text)).toEqual(['Acme Bank', 'Account   12345678', HEADER, ...ROWS, foot.replace('N', 3)]);
});

test('a header that says "continued" goes, and so does a page number where no header is repeated', () => {
  const continued = paged((page) => [page > 1 ? 'Fees (continued)' : 'Fees', HEADER, ...rowsOf(page)]);
  expect(linesShown(continued)).toEqual(['Fees', HEADER, ...ROWS]);
  const bare = paged((page) => [`Fees, page ${page}`, ...(page > 1 ? [] : [HEADER]), ...rowsOf(page)]);
  expect(linesShown(bare)).toEqual(['Fees, page 1', HEADER, ...ROWS]);
});

test.each([true, false])(
  'a row that begins a page with a line of words stays whole; header repeated: %s',
  (repeats) => {
    const head = `${'Acme Bank'.padEnd(24)}Account 12345678`;
    const bodyOf = (page) => [...(page > 1 ? [`${' '.repeat(11)}Card`] : []), ...rowsOf(page)];
    const text = paged((page) => [head, '', ...(repeats || page === 1 ? [HEADER] : []), ...bodyOf(page)]);
    expect(linesShown(text)).toEqual([head, HEADER, ...PAGES.flatMap(bodyOf)]);
  },
);

test('sums that are carried forward stay, also where they are equal', () => {
  const [brought, carried] = [row('Brought forward', '99.00'), row('Carried forward', '99.00')];
  const text = paged((page) => [HEADER, brought, ...rowsOf(page), '', carried, '', `Page ${page}`]);
  expect(linesShown(text)).toEqual([HEADER, ...PAGES.flatMap((page) => [brought, ...rowsOf(page), carried]), 'Page 3']);
});

test('equal rows, and the equal ends of rows, stay at the edges of pages', () => {
  const same = [row('Coffee', '3'), '  Card payment', row('Coffee', '3'), '  Card payment'];
  const text = paged((page) => [HEADER, ...same, '', `Page ${page}`]);
  expect(linesShown(text)).toEqual([HEADER, ...same, ...same, ...same, 'Page 3']);
});

test('a header stays where its columns have moved and cells are empty', () => {
  const moved = (page, line) => line.replace(/ {2}/, ' '.repeat(2 + page * 10));
  const linesOf = (page) => [HEADER, ...rowsOf(page)].map((line) => moved(page, line));
  expect(linesShown(paged((page) => [...linesOf(page), '', `Page ${page}`]))).toEqual([
    ...PAGES.flatMap(linesOf),
    'Page 3',
  ]);
});

test.each([
  [
    'prose',
    (page) => [
      'Acme Bank',
      '',
      'Nothing but words stands on this page, which goes on for a while and ends.',
      '',
      `Page ${page}`,
    ],
  ],
  [
    'a title of its own on each page',
    (page) => [`Account of member ${'ABC'[page - 1]}`, HEADER, ...rowsOf(page), '', `Page ${page}`],
  ],
  ['a numbered title on each page', (page) => [`Invoice ${page}`, HEADER, ...rowsOf(page)]],
  [
    'another header on each page',
    (page) => [row('Item', `Week ${'ABC'[page - 1]}`), ...rowsOf(page), '', `Page ${page}`],
  ],
  ['a table without furniture', rowsOf],
])('a document with %s is shown as it is', (_, linesOf) => {
  expect(shown(paged(linesOf))).toBe(paged(linesOf));
});

test('tables in two files are two', () => {
  const page = `${[HEADER, ...rowsOf(1)].join('\n')}\n\n`;
  const partsWith = (file) => [
    { start: 0, page: 1, file: 'a' },
    { start: page.length, page: 2, file },
  ];
  expect([shown(page + page, partsWith('b')), shown(page + page, partsWith('a')).match(/Debit/g)]).toEqual([
    page + page,
    ['Debit'],
  ]);
});

test.each([false, { tokens: 100 }])(
  "a PDF's table is joined with chunk: %j, and evidence keeps its page and box",
  async (chunk) => {
    const amountOf = (page, line) => page * 100 + line + 0.25;
    const lines = [0, 1, 2, 3, 4, 5];
    const pageOf = (page) =>
      at(50, 760, 'Acme Bank') +
      at(50, 720, 'Item') +
      at(300, 720, 'Amount') +
      lines
        .map((line) => at(50, 706 - 14 * line, 'Ink') + at(300, 706 - 14 * line, String(amountOf(page, line))))
        .join('') +
      at(280, 40, `Page ${page} of 3`);
    const [document] = await read({ 'a.pdf': pdf(PAGES.map(pageOf)) });
    const answer = (request) => ({
      rows: [...documentIn(request).matchAll(/Ink +(\S+)/g)].map(([, amount]) => ({ amount: Number(amount) })),
    });

    const { data, fields, requests } = await extract(
      { schema: { rows: [{ amount: 'number' }] }, revisions: 1, chunk },
      document,
      answer,
    );

    expect(data.rows).toEqual(PAGES.flatMap((page) => lines.map((line) => ({ amount: amountOf(page, line) }))));
    expect(
      requests
        .map(documentIn)
        .join()
        .match(/Acme|Amount|Page \d/g),
    ).toEqual(['Acme', 'Amount', 'Page 3']);
    const { evidence } = withPlaces(fields, document.parts)['/rows/12/amount'];
    expect([document.text.slice(evidence.start, evidence.end), evidence.page, evidence.boxes.length]).toEqual([
      '300.25',
      3,
      1,
    ]);
  },
);
