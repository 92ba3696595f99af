import { DataSource, type DataSourceOptions, type EntityMetadata } from 'typeorm';
import { EntityMetadataBuilder } from 'typeorm/metadata-builder/EntityMetadataBuilder.js';
import { EntityMetadataValidator } from 'typeorm/metadata-builder/EntityMetadataValidator.js';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { MAX_NAME_BYTES } from '../../shared/tables/names.ts';
import { type Column, declaredType, nameOfColumn } from './columns.ts';
import { discover, nameOf } from './discover.ts';
import { noteEnum } from './enums.ts';
import { type Declarations, entityRefusal, isDataSource, isEntity } from './sources.ts';

type Naming = Pick<DataSourceOptions, 'namingStrategy' | 'entityPrefix'> & { schema?: string };

/**
 * TypeORM's reading of the root, from which its relations lead to the rest. `DataSource.initialize` would need a
 * connection, and would bind the user's Active Record classes to it.
 */
export function buildMetadata(root: unknown, others: unknown[]): EntityMetadata {
  if (!isEntity(root)) {
    throw new TercetError('usage', 'The schema is no TypeORM entity. Give a class with @Entity, or an EntitySchema.');
  }
  try {
    const declarations = discover(root, others);
    refuseUnsupported(declarations);
    const dataSource = unconnected(others.flat().find(isDataSource));
    const entities = new EntityMetadataBuilder(dataSource, declarations).build();
    for (const entity of entities) {
      for (const column of entity.columns) {
        noteEnum(column, declarations, declaredType(column));
        mendInferredType(column);
      }
      checkNames(entity, entities);
    }
    // Each alone: to check them together also refuses cycles of NOT NULL keys, which may never occur in a document.
    const validator = new EntityMetadataValidator();
    for (const entity of entities) validator.validate(entity, entities, dataSource.driver);
    return entities[0] as EntityMetadata;
  } catch (error) {
    if (error instanceof TercetError) throw error;
    throw entityRefusal(nameOf(root), `TypeORM refuses it or one that it relates to. ${messageOf(error)}`, error);
  }
}

function unconnected(users: DataSource | undefined): DataSource {
  const { namingStrategy, entityPrefix, schema } = (users?.options ?? {}) as Naming;
  const dataSource = new DataSource({ type: 'postgres', namingStrategy, entityPrefix, schema });
  // It would redefine lazy relations on the user's prototypes, to load through this data source.
  dataSource.relationLoader.enableLazyLoad = () => {};
  return dataSource;
}

function refuseUnsupported(declarations: Declarations): void {
  for (const { target, type } of declarations.tables) {
    const name = typeof target === 'string' ? target : target.name;
    if (type === 'view') throw entityRefusal(name, 'a view takes no rows. Use the entities of its tables.');
    if (type === 'entity-child' || declarations.findInheritanceType(target)) {
      throw entityRefusal(name, 'single-table inheritance is not supported. Declare a plain entity for its table.');
    }
    const tree = declarations.findTree(target)?.type ?? 'adjacency-list';
    if (tree !== 'adjacency-list') {
      throw entityRefusal(name, `a ${tree} tree is not supported. Use a plain relation to the parent.`);
    }
  }
}

/** A compiler that sees one file at a time gives the enum itself as a property's type, where tsc gives its base type. */
function mendInferredType(column: Column): void {
  const inferred: unknown = column.type;
  if (typeof inferred === 'object' && inferred !== null) {
    const numbers = Object.values(inferred).filter((value) => typeof value === 'number');
    column.type = numbers.length > 0 ? Number : String;
    column.enum ??= numbers.length > 0 ? numbers : Object.values(inferred);
  } else if (typeof inferred === 'function' && ![String, Number, Boolean, Date].some((type) => type === inferred)) {
    throw entityRefusal(
      nameOfColumn(column),
      "its type cannot be inferred. State it, as in @Column({ type: 'text' }).",
    );
  }
}

function checkNames(entity: EntityMetadata, entities: EntityMetadata[]): void {
  const twin = entities.find(({ name, tablePath }) => name === entity.name || tablePath === entity.tablePath);
  if (twin !== entity) throw entityRefusal(entity.name, `${twin?.name} has the same name or table. Rename one.`);
  const names = [entity.tableName, ...entity.columns.map(({ databaseName }) => databaseName)];
  const long = names.find((name) => Buffer.byteLength(name) > MAX_NAME_BYTES);
  if (long) throw entityRefusal(entity.name, `Postgres would cut "${long}" to ${MAX_NAME_BYTES} bytes. Shorten it.`);
}
