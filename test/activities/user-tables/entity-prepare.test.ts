import { DataSource } from 'typeorm';
import { acme, children, companies, entity, invoices, text, toOne } from '../../loader/entities/fixtures.ts';
import { useEntityDatabase } from './entity-database.ts';

const { sql, values, open, connections } = useEntityDatabase();

async function withTypeorm(entities, use) {
  const users = await new DataSource({
    type: 'postgres',
    url: connections().url,
    entities,
    installExtensions: false,
  }).initialize();
  try {
    return await use(users);
  } finally {
    await users.destroy();
  }
}

test('several workers create the tables at once, and TypeORM finds nothing to change', async () => {
  const elsewhere = [
    entity(
      'Order',
      { id: { type: 'uuid', primary: true, generated: 'uuid' }, state: { type: 'enum', enum: ['a', "b'c"] } },
      { items: children('Item', 'order') },
      { schema: 'erp', tableName: 'Orders' },
    ),
    entity(
      'Item',
      { name: { ...text, comment: "it's" } },
      { order: toOne('Order') },
      { indices: [{ columns: ['name'] }] },
    ),
  ];
  await Promise.all([companies, companies, invoices, elsewhere, elsewhere].map((entities) => open(entities)));
  const changes = await withTypeorm([...companies, ...invoices, ...elsewhere], (users) =>
    users.driver.createSchemaBuilder().log(),
  );
  expect(changes.upQueries).toEqual([]);
});

test('writes into tables that TypeORM made, which then loads the rows', async () => {
  const company = await withTypeorm(companies, async (users) => {
    await users.synchronize();
    await (await open(companies)).put('a', acme);
    return users
      .getRepository('Department')
      .findOne({ where: { name: 'Research' }, relations: { head: { skills: true } } });
  });
  expect(company).toMatchObject({ head: { name: 'Bo', skills: [{ name: 'SQL' }] } });
});

test.each([
  ['CREATE TABLE party (id serial PRIMARY KEY, name text)', /party has no column "taxId", "countryId".*never alters/],
  ['CREATE TABLE country (id serial PRIMARY KEY, name text, iso text NOT NULL)', /country needs a value in "iso"/],
  ['CREATE TABLE country (id integer PRIMARY KEY, name text)', /country needs a value in "id"/],
  ['CREATE VIEW country AS SELECT 1 AS id', /country is not a table/],
  ['CREATE TABLE country (id serial, name text)', /Postgres refused .* no unique constraint/],
])('after %s it refuses, and creates nothing', async (existing, message) => {
  await sql(existing);
  await expect(open(invoices)).rejects.toMatchObject({ kind: 'usage', message: expect.stringMatching(message) });
  expect(await values(`SELECT to_regclass('invoice')`)).toEqual([null]);
});

test('creates no table for an entity that forbids it', async () => {
  await expect(open([entity('Note', {}, {}, { synchronize: false })])).rejects.toThrow(/note does not exist/);
});
