import fc from 'fast-check';
import iconv from 'iconv-lite';
import { read, texts, xlsx } from './fixtures.ts';

const NAMED = { rows: true, id: 'ticket no', text: 'body' };
const brief = (documents) =>
  documents.map(({ id, text, input, error }) => (error ? [id, error.message] : [id, text, input]));

test.each([
  ['commas', 'Ticket No,Body,Sum\n7,"Café, ""hot""\nnow","1,5"\n'],
  ['semicolons and CRLF', '\uFEFFTICKET_NO;BODY;Sum\r\n7;"Café, ""hot""\r\nnow";1,5\r\n;;\r\n\x1a'],
  ['a title and blank lines', 'Export, March\n\n Ticket No , Body ,Sum\n\n7, "Café, ""hot""\nnow","1,5"'],
  ['a declared delimiter', 'sep=~\nTicket No~Body~Sum\n7~"Café, ""hot""\nnow"~1,5\nTicket No~Body~Sum\n'],
  ['tabs in UTF-16', iconv.encode('\uFEFFTicket No\tBody\tSum\r7\t"Café, ""hot""\rnow"\t1,5\r', 'utf-16le')],
  ['Windows-1252', iconv.encode('Ticket No|Body|Sum|\n7|"Café, ""hot""\nnow"|1,5|\n', 'windows-1252')],
])('a CSV file with %s gives the same row', async (_, content) => {
  expect(brief(await read({ 'a.csv': content }, NAMED))).toEqual([['7', 'Café, "hot"\nnow', { Sum: '1,5' }]]);
});

test('any text survives a cell', async () => {
  const cell = fc
    .string({ unit: fc.constantFrom('a', 'é', ',', ';', '\t', '|', '"', '\n', ' ') })
    .map((text) => `x${text}x`);
  const property = fc.asyncProperty(
    fc.array(cell, { minLength: 1 }),
    fc.constantFrom(',', ';', '\t'),
    async (cells, delimiter) => {
      const rows = cells.map((text, id) => `${id}${delimiter}"${text.replaceAll('"', '""')}"`);
      expect(texts(await read({ 'a.csv': [`id${delimiter}text`, ...rows].join('\r\n') }, { rows: true }))).toEqual(
        cells,
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('without a text column, a row is its cells under their names', async () => {
  const documents = await read({ 'a.csv': 'Stock;;\n;Name;Name\n0;Bolt;\n1;Nut;M4\n' }, { rows: true });
  expect(documents.map(({ id, text }) => [id, text])).toEqual([
    ['a.csv:3', 'column 1: 0\nName: Bolt'],
    ['a.csv:4', 'column 1: 1\nName: Nut\nName (column 3): M4'],
  ]);
});

test('a header in doubt is told, and can be set', async () => {
  const files = { 'a.csv': 'Printed,today\n\nName,Size,Count\nBolt,M4,2\n' };
  expect((await read(files, { rows: true }))[0].warnings).toEqual([
    expect.stringMatching(/^Row 3 of a.csv .* input.header/),
  ]);
  expect(await read(files, { rows: true, header: 3 })).toEqual([
    expect.not.objectContaining({ warnings: expect.anything() }),
  ]);
});

test('a bad row fails alone', async () => {
  expect(
    brief(await read({ 'a.csv': 'id,text\n1,"a\nb"\n2,x, y\n3,\n4,5" nail\n5,"open\n6,lost\n' }, { rows: true })),
  ).toEqual([
    ['1', 'a\nb', null],
    ['a.csv:4', expect.stringContaining('more cells than the header')],
    ['3', '', null],
    ['4', '5" nail', null],
    ['a.csv:7', expect.stringContaining('never closed')],
  ]);
});

test('a quote that swallows the next row is told', async () => {
  const [document] = await read({ 'a.csv': 'id,text\n1,"open\n2,"next"\n' }, { rows: true });
  expect(document.warnings).toEqual([expect.stringContaining('a.csv:2 may have a quote that is not closed')]);
});

test('rows run on across the blocks of a large file', async () => {
  const rows = Array.from({ length: 3000 }, (_, id) => `${id}\n${'é'.repeat(300)}`);
  expect(texts(await read({ 'a.csv': `text\r\n"${rows.join('"\r\n"')}"` }, { rows: true }))).toEqual(rows);
});

test('the rows of a workbook come from the sheets that have the columns', async () => {
  const header = ['Ticket No', 'Body', 'Day'];
  const files = {
    'a.xlsx': xlsx({
      Notes: [['Read me']],
      March: [['Tickets'], [], header, [[7], 'Late', [45352, 14]]],
      April: [header, [null, 'Lost']],
    }),
  };
  const documents = await read(files, NAMED);
  expect(brief(documents)).toEqual([
    ['7', 'Late', { Day: '2024-03-01' }],
    ['a.xlsx:April:2', 'Lost', { Day: '' }],
  ]);
  expect(documents[0].warnings).toEqual([expect.stringContaining('"Notes" of a.xlsx was left out')]);
  expect(texts(await read(files, { ...NAMED, sheet: 'april' }))).toEqual(['Lost']);
});

test('id and text rename the keys of JSONL, under any file name', async () => {
  const lines =
    '{"Ticket No": 12345678901234567890, "body": "a\\u0000\\ud800", "text": 1}\n{oops\n\n[]\n{"ticket_no": 2}\n{"body": null}';
  expect(brief(await read({ 'a.json': lines }, NAMED))).toEqual([
    ['12345678901234567890', 'a\uFFFD\uFFFD', { text: 1 }],
    ['a.json:2', expect.stringContaining('not valid JSON')],
    ['a.json:4', expect.stringContaining('not an object')],
    ['2', expect.stringContaining('under the key "body"')],
    ['a.json:6', '', null],
  ]);
});

test('a JSONL line that is nested too deeply fails alone', async () => {
  const line = (levels) => `{"text": "x", "a": ${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}\n`;
  expect(texts(await read({ 'a.jsonl': line(1001) + line(1000) }))).toEqual([
    'Cannot read a.jsonl:1: it is nested deeper than the limit of 1000 levels.',
    'x',
  ]);
});

test.each([
  ['a.csv', 'Ticket No;Bodyy\n1;x', NAMED, /a.csv has no column "body", which input.text names.*Bodyy/],
  ['a.xlsx', xlsx({ One: [['Key', 'Body']] }), NAMED, /no column "ticket no", which input.id names. It has: Key, Body/],
  ['a.xlsx', xlsx({ One: [['x']] }), { rows: true, sheet: 'Summary' }, /no sheet "Summary"/],
  ['a.jsonl', '{"body": "x"}', NAMED, /no key "ticket no"/],
])('%s without what the pipeline names is a usage error', async (name, content, input, message) => {
  await expect(read({ [name]: content }, input)).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(message),
  });
});
