import { Database } from '../../db/database.ts';
import { MIGRATIONS } from '../../db/migrate.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

async function open(url) {
  const database = await Database.open(url);
  afterTest(() => database.close());
  return database;
}

test('several that open an empty database at once migrate it once', async () => {
  const url = await createDatabase();
  const [first] = await Promise.all(Array.from({ length: 6 }, () => open(url)));
  expect(await first.query('SELECT name FROM tercet.migrations ORDER BY id')).toEqual(
    MIGRATIONS.map(({ name }) => ({ name })),
  );
  expect(await first.query('SELECT * FROM tercet.jobs')).toEqual([]);
});

test('a database that a newer tercet has migrated is refused', async () => {
  const url = await createDatabase();
  await (await open(url)).query(`INSERT INTO tercet.migrations (timestamp, name) VALUES (1, 'Later9999999999999')`);
  await expect(open(url)).rejects.toMatchObject({
    kind: 'server',
    message: 'A newer tercet has written this database. Upgrade tercet to open it.',
  });
});

test('a newer migration that says it is additive lets this version go on', async () => {
  const url = await createDatabase();
  const name = `'Later9999999999999'`;
  await (await open(url)).query(
    `INSERT INTO tercet.migrations (timestamp, name) VALUES (1, ${name}); INSERT INTO tercet.additive_migrations VALUES (${name})`,
  );
  expect(await (await open(url)).query('SELECT * FROM tercet.jobs')).toEqual([]);
});
