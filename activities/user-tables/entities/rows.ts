import type { EntityMetadata } from 'typeorm';
import type { EntityModel } from '../../../loader/entities/entity-model.ts';
import { type Node, nodesOf } from '../../../loader/entities/instances.ts';
import { inverseOf, type Relation } from '../../../loader/entities/layout.ts';
import { guarded, tellLate } from '../../../loader/guard.ts';
import type { Json, JsonObject } from '../../../shared/json/json.ts';
import { codeFault } from '../../../shared/tables/document-fault.ts';
import type { Links } from '../store.ts';
import { mergeRepeats } from './merge.ts';
import { parametersOf } from './parameters.ts';
import type { Row } from './row.ts';

/** The rows of a value's root records, which lead to all others. Runs the entities' `@BeforeInsert` hooks. */
export async function rowsOf(
  { root, many }: EntityModel,
  value: Json,
  links: Links = {},
): Promise<{ row: Row; source: JsonObject }[]> {
  const nodes = nodesOf(root, many, value, links);
  const roots = nodes.filter(({ holder }) => !holder);
  for (const node of roots) await runHooks(node);

  const rows = new Map(nodes.map((node) => [node, rowOf(node.place.entity, valuesOf(node))]));
  const at = (node: Node): Row => rows.get(node) as Row;
  for (const [node, row] of rows) {
    const link = links[node.pointer] ?? undefined;
    Object.assign(row, { place: node.place, holder: node.holder && at(node.holder), link });
    const within = link && 'newRow' in link ? link.within : undefined;
    const parent = within && nodes.find(({ pointer }) => pointer === within.pointer);
    if (parent) join(row, row.entity.findRelationWithPropertyPath(within.relation) as Relation, at(parent));
    for (const { relation, place } of node.key ? [] : node.place.branches) {
      const targets = node.related.get(relation)?.map(at) ?? [];
      const junctions = targets.flatMap((target) => join(row, relation, target) ?? []);
      row.parts.set(relation, place ? [...targets, ...junctions] : junctions);
    }
  }
  mergeRepeats([...rows.values()]);
  for (const row of rows.values()) for (const [relation, parts] of row.parts) row.parts.set(relation, distinct(parts));
  return roots.map((node) => ({ row: at(node), source: node.source }));
}

function valuesOf(node: Node): Row['values'] {
  return node.key
    ? new Map(Object.entries(node.key).map(([name, value]) => [name, String(value)]))
    : parametersOf(node);
}

/** Two mentions that have become one row need one junction row. */
function distinct(parts: Row[]): Row[] {
  const seen = new Map<Row | undefined, Set<Row | undefined>>();
  return parts.filter((part) => {
    const [first, second] = part.place ? [part] : part.references.values();
    const others = seen.get(first) ?? new Set();
    seen.set(first, others);
    return !others.has(second) && others.add(second);
  });
}

function rowOf(entity: EntityMetadata, values: Row['values'] = new Map()): Row {
  return { entity, values, references: new Map(), parts: new Map() };
}

/** Holders first, as TypeORM does when it cascades. */
async function runHooks(node: Node): Promise<void> {
  const { place, instance, related } = node;
  if (node.key) return;
  for (const listener of place.entity.beforeInsertListeners) {
    const onLate = tellLate(`The hook ${listener.propertyName} of ${place.entity.name}`);
    try {
      if (listener.isAllowed(instance)) await guarded(() => listener.execute(instance), onLate);
    } catch (error) {
      throw codeFault(place.entity.tablePath, `its hook ${listener.propertyName}`, error);
    }
  }
  for (const { relation, place: nested } of place.branches) {
    if (nested) for (const target of related.get(relation) ?? []) await runHooks(target);
  }
}

/** Points one row at the other, or gives the junction row that points at both. */
function join(row: Row, relation: Relation, target: Row): Row | undefined {
  const [owning, owner, other] = relation.isOwning ? [relation, row, target] : [inverseOf(relation), target, row];
  const { junctionEntityMetadata, joinColumns, inverseJoinColumns } = owning as Relation;
  if (!junctionEntityMetadata) {
    owner.references.set(joinColumns, other);
    return undefined;
  }
  const junction = rowOf(junctionEntityMetadata);
  junction.references.set(joinColumns, owner).set(inverseJoinColumns, other);
  return junction;
}
