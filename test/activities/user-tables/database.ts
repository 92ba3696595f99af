import { DataSource } from 'typeorm';
import { generatedTables } from '../../../activities/user-tables/generated-tables.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { createDatabase } from '../../support/servers.ts';

/** A database for the test file, emptied before each test. */
export function useDatabase() {
  let dataSource: DataSource;
  beforeAll(async () => {
    // Settings far from the defaults, on which nothing that is stored may depend.
    const options = '-c TimeZone=Asia/Tokyo -c default_transaction_isolation=repeatable\\ read';
    dataSource = await new DataSource({
      type: 'postgres',
      url: await createDatabase(),
      extra: { options },
    }).initialize();
  });
  beforeEach(() => dataSource.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public'));
  afterAll(() => dataSource.destroy());

  const sql = (query: string) => dataSource.query(query);
  return {
    sql,
    dataSource: () => dataSource,
    store: (source: unknown, table = 'invoice') => generatedTables(dataSource, toSchema(source), table),
    /** The first column of each row. */
    values: async (query: string) => (await sql(query)).map((row) => Object.values(row)[0]),
  };
}
