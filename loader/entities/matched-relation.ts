import type { EntityMetadata } from 'typeorm';
import { TercetError } from '../../shared/errors.ts';
import type { MatchedField, RowSource } from '../../shared/matching/types.ts';
import type { WrittenMatch } from '../../shared/pipeline/step-source.ts';
import { hintFor } from '../../shared/suggest.ts';
import { type Column, nameOfColumn } from './columns.ts';
import { type Branch, type Place, placesUnder, type Relation } from './layout.ts';

/** A relation of an entity, matched against its target's table. All that a worker needs of the entity is put into plain data. */
export function matchedRelation(
  root: Place,
  path: string,
  written: WrittenMatch,
  parent: MatchedField | undefined,
): Omit<MatchedField, 'path' | 'missing'> {
  const needless = (['table', 'file', 'key', 'columns', 'into'] as const).find((key) => written[key] !== undefined);
  if (needless) throw usage(`An entity names its own table and columns. Remove \`${needless}\``);
  const { relation, place } = branchAt(root, path);
  const { entity } = place;
  const compared = Object.entries(written.by).map(([name, how]) => {
    const asked = place.columns.map(({ column }) => column);
    return { column: named(asked, name, `${entity.name} is asked for no`), how };
  });
  const toParent = parent && relationTo(entity, branchAt(root, parent.path).place.entity, written.within);
  const { where } = written;
  const source: RowSource = {
    table: entity.tableName,
    schema: entity.schema,
    key: entity.primaryColumns.map(({ databaseName }) => databaseName),
    columns: compared.map(({ column, how }) => ({ name: column.databaseName, how })),
    scope: toParent?.columns,
    where: typeof where === 'object' ? byColumn(entity, where) : where,
    deletedAt: entity.deleteDateColumn?.databaseName,
  };
  const unfilled = placesUnder(place)
    .flatMap((inner) => inner.unfilled)
    .find((column) => !toParent?.relation.joinColumns.includes(column));
  return {
    source,
    texts: compared.map(({ column }) => column.propertyPath.split('.')),
    within: parent && { path: parent.path, relation: toParent?.relation.propertyPath },
    isRequired: relation.isWithJoinColumn && relation.joinColumns.some(({ isNullable }) => !isNullable),
    uncreatable: unfilled && `${nameOfColumn(unfilled)} is omitted and has no default`,
  };
}

function branchAt({ entity, branches }: Place, path: string): Required<Branch> {
  const branch = branches.find(({ relation }) => `${path}.`.startsWith(`${relation.propertyPath}.`));
  if (!branch) {
    const names = branches.map(({ relation }) => relation.propertyPath);
    const [first = ''] = path.split('.');
    throw usage(`${entity.name} is asked for no relation "${first}".${hintFor(first, names)}`);
  }
  const { relation, place } = branch;
  if (!place) throw usage(`"${relation.propertyPath}" points at another place in the same record, and names no row`);
  if (path !== relation.propertyPath) return branchAt(place, path.slice(relation.propertyPath.length + 1));
  if (relation.isWithJoinColumn || relation.isManyToMany) return { relation, place };
  throw usage(
    `Its foreign key is in ${place.entity.name}, so to link a row would change it. Match a relation within it instead`,
  );
}

/** The one foreign key by which an entity belongs to another, with its columns in the order of that one's primary key. */
function relationTo(
  entity: EntityMetadata,
  target: EntityMetadata,
  within: WrittenMatch['within'],
): { relation: Relation; columns: string[] } {
  const wanted = typeof within === 'object' ? within.column : undefined;
  const isWanted = ({ propertyPath, joinColumns }: Relation): boolean =>
    wanted === undefined || wanted === propertyPath || wanted === joinColumns[0]?.databaseName;
  const [relation, ...more] = entity.relationsWithJoinColumns.filter(
    (one) => one.inverseEntityMetadata === target && isWanted(one),
  );
  if (!relation)
    throw usage(
      `${entity.name} has no such foreign key to ${target.name}, so \`within\` cannot tell which rows belong to it`,
    );
  if (more.length > 0) {
    throw usage(
      `${entity.name} points at ${target.name} in several ways. Name one, as in within: { field: ..., column: ${relation.propertyPath} }`,
    );
  }
  const columns = target.primaryColumns.map(
    (primary) => relation.joinColumns.find((join) => join.referencedColumn === primary)?.databaseName,
  );
  if (columns.includes(undefined)) throw usage(`\`within\` needs a foreign key to the primary key of ${target.name}`);
  return { relation, columns: columns as string[] };
}

function byColumn<Value>(entity: EntityMetadata, where: Record<string, Value>): Record<string, Value> {
  const columnOf = (name: string): string => named(entity.columns, name, `${entity.name} has no`).databaseName;
  return Object.fromEntries(Object.entries(where).map(([name, value]) => [columnOf(name), value]));
}

function named(columns: Column[], name: string, lack: string): Column {
  const column =
    columns.find(({ propertyPath }) => propertyPath === name) ??
    columns.find(({ databaseName }) => databaseName === name);
  if (column) return column;
  const names = columns.map(({ propertyPath }) => propertyPath);
  throw usage(`${lack} column "${name}".${hintFor(name, names, 'Use one of')}`);
}

function usage(message: string): TercetError {
  return new TercetError('usage', message);
}
