import { entityTables } from '../../../activities/user-tables/entity-tables.ts';
import { modelOf } from '../../loader/entities/fixtures.ts';
import { useDatabase } from './database.ts';

export function useEntityDatabase() {
  const database = useDatabase();
  beforeEach(() => database.sql('DROP SCHEMA IF EXISTS tercet, erp CASCADE'));
  return {
    ...database,
    /** Each row as its values, joined by spaces. */
    lines: async (query) => (await database.sql(query)).map((row) => Object.values(row).map(String).join(' ')),
    async open(entities, { many = false, scope = 'pipeline/save' } = {}) {
      const store = entityTables(database.dataSource(), await modelOf(entities, many), scope);
      await store.prepare();
      return { ...store, put: async (id, value) => (await store.write([{ id, value }]))[0] };
    },
  };
}
