import { entityTables } from '../../../activities/user-tables/entity-tables.ts';
import { modelOf } from '../../loader/entities/fixtures.ts';
import { inOrder, useDatabase } from './database.ts';

export function useEntityDatabase() {
  const database = useDatabase();
  return {
    ...database,
    async open(entities, { many = false, omit = [], ...settings } = {}) {
      const model = await modelOf(entities, many, omit);
      const store = entityTables(database.connections(), model, {
        scope: 'pipeline/save',
        schema: model.schema,
        ...settings,
      });
      await store.prepare();
      return inOrder(store);
    },
  };
}
