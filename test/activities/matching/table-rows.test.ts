import { TableRows } from '../../../activities/matching/table-rows.ts';
import { useDatabase } from '../user-tables/database.ts';

const { sql, connections } = useDatabase();

test('a row that a view repeats counts once, and is gone once it is deleted', async () => {
  await sql(`CREATE TABLE vendors (id integer, name text); INSERT INTO vendors VALUES (1, 'Kestrel Labs'), (2, 'ACME Ltd');
    CREATE VIEW by_site AS SELECT vendors.* FROM vendors, generate_series(1, 2)`);
  const source = { table: 'by_site', key: ['id'], columns: [{ name: 'name', how: 'similar' }] };
  const rows = await TableRows.open(connections(), source);
  const candidates = async () => (await rows.read()).lookUp({ texts: ['Kestrel Labs'] }).candidates;

  const before = await candidates();
  await sql('DELETE FROM vendors WHERE id = 1');

  expect([before, await candidates()]).toMatchObject([[{ key: { id: 1 }, confidence: expect.closeTo(1, 1) }], []]);
});
