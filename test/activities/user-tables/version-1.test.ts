import { bill, useBills } from './bills.ts';

const { kinds, sql, lines, bills, items, bookkeeping } = useBills();
const STORED = new Map([
  ['first.txt', bill('A', 30, { pen: 10, ink: 20, wax: 5 })],
  ['second.txt', bill('B', 1, { tea: 1 })],
]);
const version1Values = async (ids) => new Map([...STORED].filter(([id]) => ids.includes(id)));

/** As format version 1 listed the rows of entities. */
const listed = (table, columns, number) => `
  SELECT 'pipeline/save' AS scope, CASE ${number} WHEN 'A' THEN 'first.txt' ELSE 'second.txt' END AS document,
    '"public"."${table}"' AS relation, jsonb_build_object('id', id::text) AS key, 'x' AS identity,
    pg_relation_filenode(tableoid)::text AS file, '{${columns}}'::text[] AS columns,
    left(encode(sha256(convert_to((to_jsonb(t.*) - 'billId')::text, 'UTF8')), 'hex'), 32) AS digest FROM ${table} t`;

describe.each(kinds)('$kind that format version 1 wrote', ({ kind, open, id, forget, addLine }) => {
  beforeEach(async () => {
    await (await open()).write([...STORED].map(([id, value]) => ({ id, value })));
    await sql('DROP SCHEMA tercet CASCADE');
    if (kind !== 'entities') return;
    await sql(`CREATE SCHEMA tercet; CREATE TABLE tercet.entity_rows AS ${listed('bill', 'id,number,total', 'number')}
      UNION ALL ${listed('bill_lines', 'id,name,amount', '(SELECT number FROM bill WHERE id = "billId")')}`);
  });
  const versions = () => lines(`SELECT ${id}, xmin FROM bill UNION ALL SELECT ${id}, xmin FROM bill_lines ORDER BY 1`);

  test.each([[{ version1Values }], [{}]])('are left as they are by the same values (%#)', async (settings) => {
    const before = await versions();
    const outcomes = await (await open(settings)).write([...STORED].map(([id, value]) => ({ id, value })));
    expect(outcomes).toMatchObject([0, 1].map(() => ({ action: 'unchanged', warnings: [] })));
    expect(await versions()).toEqual(before);
  });

  test('are merged three ways where the stored value is still known', async () => {
    await sql(`UPDATE bill SET total = 99 WHERE number = 'A'; DELETE FROM bill_lines WHERE name = 'pen'`);
    await addLine('A', 'theirs');
    const outcome = await (await open({ version1Values })).put('first.txt', bill('A2', 30, { ink: 21, pen: 10 }));
    expect(outcome).toMatchObject({ action: 'updated', warnings: [expect.stringMatching(/deleted bill_lines/)] });
    expect([await bills(), await items()]).toEqual([
      ['A2 99', 'B 1'],
      ['ink 21', 'tea 1', 'theirs null'],
    ]);
  });

  test('keep what differs, with a warning, where it is not', async () => {
    await sql(`UPDATE bill SET total = 99 WHERE number = 'A'`);
    const store = await open();
    for (let run = 0; run < 2; run++) {
      const { warnings } = await store.put('first.txt', STORED.get('first.txt'));
      expect(warnings).toEqual([expect.stringMatching(/bill\.total .* no longer knows .*--overwrite/)]);
    }
    await store.put('first.txt', STORED.get('first.txt'), { overwrite: true });
    expect(await bills()).toEqual(['A 30', 'B 1']);
  });

  test.each([
    [`DELETE FROM bill WHERE number = 'A'`, 'skipped'],
    ['DELETE FROM bill', 'inserted'],
  ])('after %s are %s', async (deletion, action) => {
    await sql(deletion);
    expect(await (await open({ version1Values })).put('first.txt', STORED.get('first.txt'))).toMatchObject({ action });
  });

  test('are found as duplicates, and updated', async () => {
    const store = await open({ version1Values, key: ['number'], onDuplicate: 'update' });
    expect((await store.put('copy', bill('B', 2, { tea: 2 }))).warnings).toEqual([
      expect.stringContaining('"second.txt"'),
    ]);
    expect(await store.put('second.txt', STORED.get('second.txt'))).toMatchObject({ action: 'skipped' });
    expect(await bills()).toEqual(['A 30', 'B 2']);
  });

  test('can be forgotten', async () => {
    expect(await forget(['first.txt'])).toEqual({ deleted: { bill: 1, bill_lines: 3 }, notes: [] });
    if (kind === 'entities') expect(await bookkeeping()).not.toContain('first');
    expect(await items()).toEqual(['tea 1']);
  });
});
