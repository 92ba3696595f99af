import { generatedTables } from '../../../activities/user-tables/generated-tables.ts';
import { Connections } from '../../../db/connections.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { createDatabase } from '../../support/servers.ts';

let writes = 0;

/** The store, with each document newer than all before it unless it has an order of its own. */
export function inOrder(store) {
  const write = (documents, options = { overwrite: false }) =>
    store.write(
      documents.map((document) => ({ order: String(++writes).padStart(9, '0'), ...document })),
      options,
    );
  const put = async (id, value, { overwrite = false, ...more } = {}) =>
    (await write([{ id, value, ...more }], { overwrite }))[0];
  return { prepare: store.prepare, write, put };
}

/** A database for the test file, emptied before each test. */
export function useDatabase() {
  let connections: Connections;
  beforeAll(async () => {
    // Settings far from the defaults, on which nothing that is stored may depend.
    const options = '-c TimeZone=Asia/Tokyo -c default_transaction_isolation=repeatable\\ read';
    connections = new Connections(`${await createDatabase()}?options=${encodeURIComponent(options)}`);
  });
  beforeEach(() => connections.query('DROP SCHEMA IF EXISTS public, tercet, erp CASCADE; CREATE SCHEMA public'));
  afterAll(() => connections.close());

  const sql = (query: string) => connections.query(query);
  return {
    sql,
    connections: () => connections,
    store: (source: unknown, table = 'invoice', settings = {}) =>
      inOrder(generatedTables(connections, toSchema(source), table, settings)),
    /** Each row as its values, joined by spaces. */
    lines: async (query) => (await sql(query)).map((row) => Object.values(row).map(String).join(' ')),
    /** The first column of each row. */
    values: async (query: string) => (await sql(query)).map((row) => Object.values(row)[0]),
  };
}
