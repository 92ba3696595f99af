import { escapeIdentifier } from 'pg';
import { type EntityMetadata, type QueryRunner, Table, TableForeignKey } from 'typeorm';
import type { Sql, Transactional } from '../../../db/connections.ts';
import { createNamespace } from '../../../db/namespaces.ts';
import { isAutomatic } from '../../../loader/entities/columns.ts';
import type { EntityModel } from '../../../loader/entities/entity-model.ts';
import type { Place } from '../../../loader/entities/layout.ts';
import { messageOf, TercetError } from '../../../shared/errors.ts';
import { createLedger } from '../ledger/ledger.ts';
import { type LiveTable, readTable } from '../live-tables.ts';
import { currentNamespace, isRefusal, lock, qualified, transaction } from '../sql.ts';
import { convertSharedEntries } from './version-1.ts';

/** Creates the tables that are missing and checks the others, all or nothing. Those behind `onlyLinked` need only be readable. */
export async function prepareEntityTables(
  database: Transactional,
  { entities, root }: EntityModel,
  onlyLinked: string[] = [],
): Promise<Map<EntityMetadata, LiveTable>> {
  const written = writtenUnder(root, onlyLinked);
  try {
    return await transaction(database, async (db) => {
      // One lock for all models, since they may share a Postgres schema or an enum type.
      await lock(db, ['entity tables']);
      const namespace = await currentNamespace(db);
      const read = (entity: EntityMetadata): Promise<LiveTable | undefined> =>
        readTable(db, qualified(entity.schema ?? namespace, entity.tableName));
      const missing: EntityMetadata[] = [];
      const live = new Map<EntityMetadata, LiveTable>();
      for (const entity of entities) {
        const table = await read(entity);
        if (table) live.set(entity, checked(entity, table, written.has(entity)));
        else missing.push(entity);
      }
      // A new foreign key locks the table that it points at, and must not deadlock with a writer.
      if (missing.length > 0)
        await lock(
          db,
          [...live.values()].map(({ sql }) => sql),
        );
      await createLedger(db);
      await convertSharedEntries(db);
      await create(db, missing, namespace);
      for (const entity of missing) live.set(entity, (await read(entity)) as LiveTable);
      return live;
    });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const reason = `Postgres refused to set up the tables of ${root.entity.name}: ${messageOf(error)}`;
    throw new TercetError('usage', `${reason}. Mend that, or create the tables yourself.`, { cause: error });
  }
}

function writtenUnder(root: Place, onlyLinked: string[]): Set<EntityMetadata> {
  const written = new Set<EntityMetadata>();
  const paths = new Map([[root, '']]);
  for (const [{ entity, branches }, start] of paths) {
    written.add(entity);
    for (const { relation, place } of branches) {
      const path = start + relation.propertyPath;
      const junction = relation.junctionEntityMetadata ?? relation.inverseRelation?.junctionEntityMetadata;
      if (junction) written.add(junction);
      if (place && !paths.has(place) && !onlyLinked.includes(path)) paths.set(place, `${path}.`);
    }
  }
  return written;
}

function checked(entity: EntityMetadata, table: LiveTable, isWritten: boolean): LiveTable {
  const refusal = (reason: string, remedy: string): TercetError =>
    new TercetError('usage', `${entity.tablePath} ${reason}. tercet never alters your tables: ${remedy}.`);
  if (!table.isTable) throw refusal('is not a table', `give ${entity.name} another table name`);
  if (isWritten ? !table.isWritable : !table.isReadable) {
    throw refusal(
      'is closed to this database user',
      isWritten ? 'grant SELECT, INSERT, UPDATE and DELETE' : 'grant SELECT',
    );
  }

  const declared = entity.columns.filter(({ isVirtualProperty }) => !isVirtualProperty);
  const absent = declared.filter(({ databaseName }) => !table.columns.some(({ name }) => name === databaseName));
  if (absent.length > 0) {
    const names = absent.map(({ databaseName }) => escapeIdentifier(databaseName)).join(', ');
    throw refusal(`has no column ${names}, which ${entity.name} declares`, 'run your migration, or mend the entity');
  }
  const written = declared.filter((column) => !isAutomatic(column) || column.isVersion);
  const unfilled = table.columns.find(
    ({ name, isNullable, hasDefault }) =>
      !isNullable && !hasDefault && !written.some((one) => one.databaseName === name),
  );
  if (unfilled && isWritten) {
    const reason = `needs a value in ${escapeIdentifier(unfilled.name)}, and ${entity.name} gives none`;
    throw refusal(reason, 'give the column a default, or make it a plain column of the entity');
  }
  return table;
}

/** As TypeORM's `synchronize` would, so that the user's next migration finds nothing to change. */
async function create(db: Sql, entities: EntityMetadata[], namespace: string): Promise<void> {
  const tables = new Map(entities.map((entity) => [entity, definitionOf(entity, namespace)]));
  for (const [entity, table] of tables) {
    if (!entity.synchronize) {
      const reason = `${entity.tablePath} does not exist, and ${entity.name} has synchronize: false`;
      throw new TercetError('usage', `${reason}. Create the table, or drop that option.`);
    }
    await createNamespace(db, escapeIdentifier(entity.schema ?? namespace));
    if (table.columns.some(({ type }) => type === 'citext')) await db.query('CREATE EXTENSION IF NOT EXISTS citext');
    await runnerOn(db, entity).createTable(table, false, false);
  }
  for (const [entity, table] of tables) {
    for (const declared of entity.foreignKeys) {
      const key = TableForeignKey.create(declared, entity.dataSource.driver);
      key.referencedSchema ??= namespace;
      await runnerOn(db, entity).createForeignKey(table, key);
    }
  }
}

/** TypeORM writes the statements, and they run in our transaction. */
function runnerOn(db: Sql, { dataSource }: EntityMetadata): QueryRunner {
  return Object.assign(dataSource.createQueryRunner(), { query: db.query });
}

function definitionOf(entity: EntityMetadata, namespace: string): Table {
  const { driver } = entity.dataSource;
  const table = Table.create(entity, driver);
  table.schema ??= namespace;
  for (const index of table.indices) index.isConcurrent = false;
  for (const column of table.columns) {
    // TypeORM's own choice needs an extension.
    if (column.generationStrategy === 'uuid') column.default ??= 'gen_random_uuid()';
    if (!column.asExpression) continue;
    // TypeORM would note the expression in a table of its own, which may not exist.
    const type = `${driver.createFullType(column)} GENERATED ALWAYS AS (${column.asExpression}) STORED`;
    Object.assign(column, { type, asExpression: undefined, length: '', precision: undefined, isArray: false });
  }
  return table;
}
