import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { resultsAsCsv } from '../../../shared/csv/results.ts';
import { ExactNumber } from '../../../shared/json/json.ts';
import { listOf, toSchema } from '../../../shared/schema/to-schema.ts';

const done = (data, id = 'a') => ({ id, status: 'completed', confidence: 0.9, error: null, data });

async function exported(schema, ...results) {
  const notices = [];
  let text = '';
  for await (const line of resultsAsCsv(results, schema, (notice) => notices.push(notice))) text += `${line}\r\n`;
  return { text, notices, rows: parse(text, { bom: true }) };
}
const cellOf = async (value) => (await exported(undefined, done(value))).rows[1][4];

test('columns come from the schema, with objects flattened and lists as JSON', async () => {
  const schema = toSchema({ id: 'string', 'a/b': 'string?', seller: { name: 'string' }, tags: 'string[]' });
  const failed = { id: 'b', status: 'failed', confidence: null, error: { message: 'No, "never".' }, data: null };
  const { text } = await exported(
    schema,
    failed,
    done({ id: 'X', 'a/b': 'y', seller: { name: '東京😀' }, tags: ['p'] }),
  );
  expect(text).toBe(
    '\ufeffid,status,confidence,error,data.id,a/b,seller.name,tags\r\n' +
      'b,failed,,"No, ""never"".",,,,\r\n' +
      'a,completed,0.9,,X,y,東京😀,"[""p""]"\r\n',
  );
});

test('many records are a row each, and a document without any keeps its row', async () => {
  const { rows } = await exported(listOf(toSchema({ n: 'number' })), done([{ n: 1 }, { n: -2 }]), done([], 'b'));
  expect(rows.map((row) => `${row[0]}:${row[4]}`)).toEqual(['id:n', 'a:1', 'a:-2', 'b:']);
});

test('a recursive record is flattened once, and a value without a schema is one column', async () => {
  const tree = toSchema({ type: 'object', properties: { name: { type: 'string' }, parent: { $ref: '#' } } });
  expect((await exported(tree)).rows[0].slice(4)).toEqual(['name', 'parent']);
  expect((await exported(undefined, done([{ n: 1 }]))).rows.map((row) => row[4])).toEqual(['data', '[{"n":1}]']);
});

test('neither a header nor an id becomes a formula', async () => {
  const { rows } = await exported(toSchema({ '=A1': 'string' }), done({}, '@x.txt'));
  expect([rows[0][4], rows[1][0]]).toEqual(["'=A1", "'@x.txt"]);
});

test.each([
  ...['=1+1', '+49 30 1234', '-1+2', '@SUM(A1)', ' =1', '\t1', '\r=1', '＝1', '\u200b=1'],
  ...['00123', '4006381333931', '0.12345678901234567', '12E3', '(12)', '3/4', '1-2', '03/04/2026', 'MAR1'],
  ...[new ExactNumber('12345678901234567890'), 1234567890123456],
])('%j is marked as text', async (value) => {
  expect(await cellOf(value)).toBe(`'${value}`);
});

test.each([-12.5, -1e-7, 0, 0.1 + 0.2, 123456789012345, false, '-12.50', '0.5', '2026-03-04', 'INV-7', 'a=b', 'שלום'])(
  '%j stays as it is',
  async (value) => {
    expect(await cellOf(value)).toBe(String(value));
  },
);

test('any text comes back from a CSV reader, and never as a formula', async () => {
  const texts = fc.string({ unit: fc.constantFrom(...'=+-@"\',;\t\r\n 01aé😀') });
  const holds = fc.asyncProperty(texts, async (text) => {
    const cell = await cellOf(text);
    expect([text, `'${text}`]).toContain(cell);
    if (!/^-\d+$/.test(cell)) expect(cell).not.toMatch(/^\s*[=+\-@]/);
  });
  await fc.assert(holds, { seed: 7, numRuns: 300 });
});

test('control characters do not reach a terminal', async () => {
  expect(await cellOf('a\u001b[2J')).toBe('a\ufffd[2J');
});

test('a cell that no spreadsheet holds is cut, and that is said', async () => {
  const { rows, notices } = await exported(undefined, done('x'.repeat(32_767)), done('x'.repeat(32_768)));
  expect(rows.slice(1).map((row) => [row[4].length, row[4].endsWith('[cut]')])).toEqual([
    [32_767, false],
    [32_767, true],
  ]);
  expect(notices).toEqual([expect.stringMatching(/cells of data were cut.*--format jsonl/)]);
});
