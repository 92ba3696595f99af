import { z } from 'zod';
import { generatedTables } from '../../../activities/user-tables/generated-tables.ts';
import { Connections } from '../../../db/connections.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { inOrder, useDatabase } from './database.ts';

const { sql, values, store, connections } = useDatabase();

const fill = (source, value) => store(source).write([{ id: 'a', value }]);
const columns = () =>
  values(`SELECT concat_ws(' ', table_name, column_name, udt_name) FROM information_schema.columns
    WHERE table_schema = 'public' AND left(column_name, 1) <> '_' ORDER BY table_name, ordinal_position`);

async function expectRefusal(attempt, message) {
  const before = await columns();
  await expect(attempt()).rejects.toMatchObject({ kind: 'usage', message: expect.stringContaining(message) });
  expect(await columns()).toEqual(before);
}

test('makes keys, indexes and comments once, however many prepare at a time', async () => {
  const lines = z.array(z.object({ amount: z.number().describe('Net') })).describe('Line items');
  await Promise.all([1, 2, 3, 4].map(() => store(z.object({ lines })).prepare()));
  expect(
    await values(`SELECT tablename || substring(indexdef FROM '\\(.*') FROM pg_indexes
      WHERE schemaname = 'public' ORDER BY tablename, indexname`),
  ).toEqual([
    'invoice(_document)',
    'invoice(_id)',
    'invoice_lines(_document)',
    'invoice_lines(_parent_id)',
    'invoice_lines(_id)',
  ]);
  expect(
    await values(`SELECT description FROM pg_description WHERE objoid = 'invoice_lines'::regclass ORDER BY objsubid`),
  ).toEqual(['Line items\n\n[tercet table invoice_lines, root invoice]', 'Net']);
});

test('a new field adds a column and a new list a table', async () => {
  await fill({ a: 'string' }, { a: 'kept' });
  await store({ a: 'string', b: 'date?', lines: [{ c: 'boolean' }] }).prepare();
  expect(await columns()).toEqual(['invoice a text', 'invoice b date', 'invoice_lines c bool']);
  expect(await values('SELECT a FROM invoice')).toEqual(['kept']);
});

test.each([
  [z.int(), 7, z.number(), 'numeric 7'],
  [z.number(), 1.5, z.int(), 'numeric 1.5'],
  [z.number(), 1.5, z.array(z.int()), 'numeric[] {1.5}'],
  [z.number(), 1.5, z.string(), 'text 1.5'],
  [z.iso.date(), '2025-03-01', z.iso.datetime(), 'timestamp with time zone 2025-03-01 09:00:00+09'],
  [z.array(z.iso.date()), ['2025-03-01'], z.array(z.string()), 'text[] {2025-03-01}'],
  [z.string(), 'a,b', z.array(z.string()), 'text[] {"a,b"}'],
  [z.string(), null, z.array(z.string()), 'text[] '],
  [z.string(), '1', z.unknown(), 'jsonb "1"'],
  [z.string(), null, z.boolean(), 'boolean '],
])('changes a type when nothing is lost (%#)', async (from, value, to, expected) => {
  await fill(z.object({ x: from }), { x: value });
  await store(z.object({ x: to })).prepare();
  expect(await values(`SELECT concat(pg_typeof(x), ' ', x) FROM invoice`)).toEqual([expected]);
});

test.each([
  ['string', 'x', 'number', 'invoice.x holds text values, and changing it to numeric could lose data'],
  ['datetime', '2025-03-01T10:00:00Z', 'date', 'invoice.x holds timestamptz values'],
  ['string[]', ['a'], 'string', 'invoice.x holds text[] values'],
  ['string', 'x', { y: 'string' }, 'invoice.x holds data, but its field is not in the schema'],
  [[{ y: 'string' }], [{ y: 'y' }], 'string', 'The table invoice_x holds rows'],
])('refuses a change that loses data, and makes no other (%#)', async (from, value, to, message) => {
  await fill({ x: from }, { x: value });
  await expectRefusal(() => store({ added: 'string', more: [{ z: 'string' }], x: to }).prepare(), message);
});

test('the remedy that a refusal names works', async () => {
  await fill({ a: 'string', order: 'string', lines: [{ b: 'string' }] }, { order: 'x', lines: [{ b: 'y' }] });
  const smaller = store({ a: 'string' });
  for (const statement of [/DROP TABLE [^,]+/, /ALTER TABLE [^,]+/]) {
    await sql(await smaller.prepare().catch(({ message }) => statement.exec(message)[0]));
  }
  await smaller.prepare();
  expect(await columns()).toEqual(['invoice a text']);
});

test('a job under way leaves alone what a later job has added', async () => {
  const later = { a: 'string', b: 'string', lines: [{ c: 'string' }] };
  await fill(later, { a: 'x', b: 'kept', lines: [{ c: 'kept' }] });
  await store({ a: 'string' }, 'invoice', { isUnderWay: true }).put('a', { a: 'y' });
  expect(await sql('SELECT a, b, c FROM invoice, invoice_lines')).toEqual([{ a: 'y', b: 'kept', c: 'kept' }]);
  await expectRefusal(() => store({ a: 'string', lines: later.lines }).prepare(), 'invoice.b holds data');
});

test('leaves empty leftovers and generated columns in place', async () => {
  await fill({ a: 'string', b: 'string', lines: [{ c: 'string' }] }, { a: 'x' });
  await sql('ALTER TABLE invoice ADD loud text GENERATED ALWAYS AS (upper(a)) STORED');
  expect(await fill({ a: 'string' }, { a: 'y' })).toMatchObject([{ rows: { invoice: 1 } }]);
  expect(await columns()).toEqual(['invoice a text', 'invoice b text', 'invoice loud text', 'invoice_lines c text']);
});

test('a table that gets another parent is tied to it only while empty', async () => {
  const flat = { a: { b: [{ x: 'string' }] } };
  await store(flat).prepare();
  expect(await fill({ a: [{ b: [{ x: 'string' }] }] }, { a: [{ b: [{ x: 'x' }] }] })).toMatchObject([
    { rows: { invoice: 1, invoice_a: 1, invoice_a_b: 1 } },
  ]);
  await sql('DROP TABLE invoice_a CASCADE');
  await expectRefusal(() => store(flat).prepare(), 'invoice_a_b holds rows that no foreign key ties to invoice');
});

test.each([
  ['a table', () => sql('CREATE TABLE invoice_lines (_document text)')],
  ['a view', () => sql('CREATE VIEW invoice_lines AS SELECT 1 AS one')],
  ['the table of another root', () => store({ x: 'string' }, 'invoice_lines').prepare()],
])('never touches %s of the same name', async (_kind, create) => {
  await create();
  await expectRefusal(
    () => fill({ lines: [{ y: 'string' }] }, { lines: [] }),
    'invoice_lines already exists, and tercet did not make it for invoice',
  );
});

test('a renamed table is left to its owner', async () => {
  await fill({ a: 'string' }, { a: 'old' });
  await sql('ALTER TABLE invoice RENAME TO archive');
  await fill({ b: 'string' }, { b: 'new' });
  expect(await sql('SELECT a, b FROM archive, invoice')).toEqual([{ a: 'old', b: 'new' }]);
});

test('says so when a view blocks a change', async () => {
  await fill({ a: 'integer' }, { a: 1 });
  await sql('CREATE VIEW totals AS SELECT sum(a) FROM invoice');
  await expectRefusal(() => store({ a: 'number' }).prepare(), 'used by a view');
});

test('a retry makes anew the tables that were dropped meanwhile', async () => {
  const invoices = store({ a: 'string' });
  await invoices.prepare();
  await sql('DROP TABLE invoice');
  await expect(invoices.write([{ id: 'a', value: {} }])).rejects.toMatchObject({ code: '42P01' });
  expect(await invoices.write([{ id: 'a', value: {} }])).toMatchObject([{ rows: { invoice: 1 } }]);
});

test("uses the connection's current schema, but never tercet's own", async () => {
  await sql('CREATE SCHEMA tercet; CREATE SCHEMA sales; CREATE TABLE tercet.jobs (); CREATE TABLE public.jobs ()');
  const other = new Connections(
    connections().url.replace(/options=.*/, 'options=-c%20search_path=tercet,sales,public'),
  );
  await inOrder(generatedTables(other, toSchema({ a: 'string' }), 'jobs'))
    .write([{ id: 'a', value: { a: 'x' } }])
    .finally(() => other.close());
  expect(await values('SELECT a FROM sales.jobs')).toEqual(['x']);
});
