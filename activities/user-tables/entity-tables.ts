import type { Transactional } from '../../db/connections.ts';
import type { EntityModel } from '../../loader/entities/entity-model.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { Kinds } from './entities/kinds.ts';
import { prepareEntityTables } from './entities/prepare.ts';
import { recordsOf } from './entities/records.ts';
import { hasOldEntries, takeTraces, writerOf } from './entities/version-1.ts';
import type { Layout, StoreSettings } from './layout.ts';
import { pagedStore } from './pages.ts';
import type { Store } from './store.ts';

interface EntitySettings extends StoreSettings {
  /** A document is merged into the rows that it was given under the same scope. */
  scope: string;
  /** The one that the values were made for. What the entities have gained since is left alone. */
  schema: Schema;
  /** The dotted paths of relations whose rows are matched, and made only where a reviewer asks for it. */
  onlyLinked?: string[];
}

/** The store that writes a user's own tables. */
export function entityTables(database: Transactional, model: EntityModel, settings: EntitySettings): Store {
  const { scope, schema } = settings;
  return pagedStore(database, settings, async (): Promise<Layout> => {
    const kinds = new Kinds(model, schema, await prepareEntityTables(database, model, settings.onlyLinked));
    const tables = [...kinds.tables.values()];
    const root = kinds.of(model.root);
    const isUpgraded = await hasOldEntries(database);
    const origin = { scope, root: root.table, entityName: model.root.entity.name };
    return {
      scope,
      tables,
      root,
      locks: tables.map(({ sql }) => sql),
      recordsOf: (_id, value, links) => recordsOf(model, kinds, value, links),
      takeTraces: async (statements, ids) => (isUpgraded ? takeTraces(statements, origin, ids) : new Map()),
      writerOf: async (statements, row) => (isUpgraded ? writerOf(statements, scope, root.table, row) : undefined),
    };
  });
}
