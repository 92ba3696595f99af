import pg from 'pg';
import { z } from 'zod';
import { parseJson } from '../../../shared/json/text.ts';
import { until } from '../../support/until.ts';
import { useDatabase } from './database.ts';

const { sql, values, store, connections } = useDatabase();

const INVOICE = { number: 'string', issued: 'date?', lines: [{ amount: 'number', taxes: [{ rate: 'integer' }] }] };
const invoice = (id, number, lines = 1, more = {}) => ({
  id,
  value: { number, lines: Array.from({ length: lines }, (_, n) => ({ amount: n, taxes: [{ rate: n }] })), ...more },
});
const written = (lines) => ({ rows: { invoice: 1, invoice_lines: lines, invoice_lines_taxes: lines } });

test('stores related rows, which go with their root', async () => {
  expect(await store(INVOICE).write([invoice('a', 'A', 2), invoice('b', 'B', 0)])).toMatchObject([
    written(2),
    written(0),
  ]);
  expect(
    await values(`SELECT concat_ws(' ', t._document, number, l._position, amount, rate) FROM invoice i
      JOIN invoice_lines l ON l._parent_id = i._id JOIN invoice_lines_taxes t ON t._parent_id = l._id ORDER BY 1`),
  ).toEqual(['a A 0 0 0', 'a A 1 1 1']);
  await sql('DELETE FROM invoice');
  expect(await values('SELECT _id FROM invoice_lines_taxes')).toEqual([]);
});

test('storing again changes the rows of that document only, with the same ids', async () => {
  const invoices = store(INVOICE);
  const everything = () => sql('SELECT * FROM invoice_lines_taxes ORDER BY _id');
  await invoices.write([invoice('a', 'A', 1), invoice('b', 'B', 2)]);
  const before = await everything();
  await invoices.write([invoice('a', 'A', 3)]);
  expect(await everything()).toHaveLength(5);
  await invoices.write([invoice('a', 'A', 1)]);
  expect(await everything()).toEqual(before);
});

test('a list at the root gives several rows, and the last value of a repeated id stands', async () => {
  const outcomes = await store([{ name: 'string' }]).write([
    { id: 'a', value: [{ name: 'x' }, null, { name: 'y' }] },
    { id: 'b', value: [{ name: 'z' }] },
    { id: 'b', value: [] },
  ]);
  expect(outcomes).toMatchObject([2, 1, 0].map((invoice) => ({ rows: { invoice } })));
  expect(await values('SELECT _document || _position || name FROM invoice ORDER BY 1')).toEqual(['a0x', 'a2y']);
});

test('keeps every digit, instant and item', async () => {
  const schema = z.object({
    total: z.number(),
    count: z.int(),
    at: z.array(z.iso.datetime()),
    tags: z.array(z.string().nullable()),
    extra: z.unknown(),
    note: z.unknown(),
    absent: z.object({ constructor: z.string() }),
  });
  const value = parseJson(`{"total": 0.12345678901234567890123, "count": 9007199254740993.0, "absent": {},
    "at": ["2025-03-01T10:00:00.123456+02:00", "2025-03-01T10:00:00"], "tags": ["a,\\"b}", null, "NULL"],
    "extra": {"n": [123456789012345678901234567890]}, "note": "12"}`);
  await store(schema).write([{ id: 'a', value }]);
  expect(await sql('SELECT total, count, at::text, tags, extra::text, note, absent_constructor FROM invoice')).toEqual([
    {
      total: '0.12345678901234567890123',
      count: '9007199254740993',
      at: '{"2025-03-01 17:00:00.123456+09","2025-03-01 19:00:00+09"}',
      tags: ['a,"b}', null, 'NULL'],
      extra: '{"n": [123456789012345678901234567890]}',
      note: '12',
      absent_constructor: null,
    },
  ]);
});

test('widens an integer column when a value needs it, and not before', async () => {
  const source = { n: 'integer', list: 'integer[]' };
  const write = (id, json) => store(source).write([{ id, value: parseJson(json) }]);
  const types = () => values(`SELECT DISTINCT pg_typeof(n) || ' ' || pg_typeof(list) FROM invoice`);
  await write('a', '{"n": 9223372036854775807, "list": [-9223372036854775808, 1e18]}');
  expect(await types()).toEqual(['bigint bigint[]']);
  await write('b', '{"n": 9223372036854775808}');
  expect(await types()).toEqual(['numeric bigint[]']);
  await write('c', '{"list": [1e21]}');
  expect(await values(`SELECT concat(n, list) FROM invoice ORDER BY _document`)).toEqual([
    '9223372036854775807{-9223372036854775808,1000000000000000000}',
    '9223372036854775808',
    '{1000000000000000000000}',
  ]);
});

test('names, descriptions, ids and values stay text', async () => {
  const odd = `'"; -- $1 \\ %s`;
  const long = '金'.repeat(30);
  const schema = z.object({
    order: z.string().describe(odd),
    '"': z.string(),
    xmin: z.number(),
    pkey: z.array(z.object({ [long]: z.string() })),
  });
  const id = odd.padEnd(1000, 'x');
  const value = { order: odd, '"': odd, xmin: 1, pkey: [{ [long]: odd }] };
  await store(schema, 'select').write([{ id, value }]);
  await store(schema, 'select').prepare();
  expect(await sql(`SELECT _document, "order", """", xmin_, col_description(tableoid, 4) FROM "select"`)).toEqual([
    { _document: id, order: odd, '"': odd, xmin_: '1', col_description: odd },
  ]);
  expect(Object.values((await sql('SELECT * FROM select_pkey'))[0]).at(-1)).toBe(odd);
});

test.each([
  [{ issued: '2025-02-30' }, /^Cannot store invoice\.issued: .*out of range: "2025-02-30"/],
  [{ issued: 'today' }, /invoice\.issued: "today" is not a valid date/],
  [{ number: 'a\0b' }, /invoice\.number: .*NUL/],
  [{ number: '\ud83d' }, /invoice\.number: .*surrogate/],
  [{ number: { a: 1 } }, /invoice\.number: {"a":1} is not a valid text/],
  [{ lines: 'none' }, /invoice_lines: "none" is not a list/],
  [{ lines: [3] }, /invoice_lines\.amount: 3 is not an object/],
  [{ lines: [{ amount: parseJson('1e999999') }] }, /invoice_lines\.amount: .*overflows/],
  [{ lines: [{ taxes: [{ rate: 1.5 }] }] }, /invoice_lines_taxes\.rate: 1\.5 is not a valid bigint/],
  [{ lines: [{ amount: -1 }] }, /invoice_lines\.amount: .*check constraint/],
  [{ lines: [{}] }, /invoice_lines\.amount: null value/],
  [{ number: 'A' }, /invoice\.number: Key \(number\)=\(A\) already exists/],
  [{ lines: [{ amount: 1, taxes: [{ rate: 1e30 }] }] }, /invoice_lines_taxes\.rate: a value needs numeric.*view rates/],
])('a bad document fails alone and keeps its rows (%#)', async (fault, message) => {
  const invoices = store(INVOICE);
  await invoices.write([invoice('b', 'old')]);
  await sql(`ALTER TABLE invoice_lines ADD CHECK (amount >= 0), ALTER amount SET NOT NULL;
    CREATE UNIQUE INDEX ON invoice (number); CREATE VIEW rates AS SELECT rate FROM invoice_lines_taxes`);
  expect(await invoices.write([invoice('a', 'A'), invoice('b', 'B', 1, fault), invoice('c', 'C')])).toMatchObject([
    written(1),
    { error: expect.stringMatching(message) },
    written(1),
  ]);
  expect(await values('SELECT number FROM invoice ORDER BY _document')).toEqual(['A', 'old', 'C']);
});

test.each(['é'.repeat(501), 'a\0', '\ud83d'])('refuses an id that cannot be kept (%#)', async (id) => {
  expect(await store(INVOICE).write([invoice(id, 'A')])).toEqual([{ error: expect.stringContaining('_document') }]);
});

test('writes two hundred documents to a transaction', async () => {
  const documents = Array.from({ length: 250 }, (_, n) => invoice(`d${n}`, 'N', n % 3));
  expect(await store(INVOICE).write(documents)).toMatchObject(documents.map((_, n) => written(n % 3)));
  expect(await values('SELECT count(*)::int FROM invoice GROUP BY xmin::text ORDER BY 1')).toEqual([50, 200]);
});

test('workers that store the same documents at once leave one set of rows each', async () => {
  const ids = Array.from({ length: 40 }, (_, n) => `d${n}`);
  const work = async (lines) => {
    const documents = (lines % 2 ? ids : ids.toReversed()).map((id) => invoice(id, String(lines), lines));
    const invoices = store(INVOICE);
    for (let round = 0; round < 4; round++) {
      expect((await invoices.write(documents)).filter(({ error }) => error)).toEqual([]);
    }
  };
  await Promise.all([1, 2, 3, 4, 5, 6].map(work));
  expect(
    await values(`SELECT number::int = (SELECT count(*) FROM invoice_lines WHERE _parent_id = i._id) FROM invoice i`),
  ).toEqual(ids.map(() => true));
});

test('a lost connection is thrown, loses nothing, and can be retried', async () => {
  const invoices = store(INVOICE);
  await invoices.write([invoice('a', 'old')]);
  const blocker = new pg.Client(connections().url);
  await blocker.connect();
  await blocker.query('BEGIN; LOCK invoice_lines_taxes');
  const failure = invoices.write([invoice('a', 'new')]).catch((error) => error);
  const cutOff = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await until(async () => (await values(cutOff)).length > 0);
  expect(await failure).toMatchObject({ code: '57P01' });
  await blocker.query('ROLLBACK');
  await blocker.end();
  expect(await values('SELECT number FROM invoice')).toEqual(['old']);
  expect(await invoices.write([invoice('a', 'new')])).toMatchObject([{ action: 'updated' }]);
});
