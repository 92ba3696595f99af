import type { ObjectLiteral } from 'typeorm';
import { isObject, type Json, type JsonObject, pointerTo } from '../../shared/json/json.ts';
import { runUserCode } from '../../shared/tables/document-fault.ts';
import { mismatch, valueAt } from '../../shared/tables/values.ts';
import type { Column } from './columns.ts';
import { inverseOf, isToMany, type Place, type Relation } from './layout.ts';
import { placeOf, propertyValue, transform } from './properties.ts';

/** An object of a record, with its entity instance. */
export interface Node {
  place: Place;
  pointer: string;
  source: JsonObject;
  /** Of the row that it has been matched to. Nothing nests in it then. */
  key?: JsonObject;
  instance: ObjectLiteral;
  /** The object that it nests in. */
  holder: Node | undefined;
  /** What it nests or links to. */
  related: Map<Relation, Node[]>;
  /** What transformers made of the record's values. The way back and forth again may not give the same. */
  transformed: Map<Column, { stored: unknown; property: unknown }>;
}

/**
 * All objects of a settled value, each after those that nest in it. Throws a `DocumentFault` if it does not fit.
 * @param matched by JSON Pointer. Null leaves an object out.
 */
export function nodesOf(
  root: Place,
  many: boolean,
  value: Json,
  matched: Record<string, { key: JsonObject } | object | null> = {},
): Node[] {
  const nodes = new Map<string, Node>();

  function read(place: Place, found: Json, isList: boolean, at: string, holder?: Node): Node[] {
    const table = place.entity.tablePath;
    return itemsOf(found, isList, table).flatMap((source, index) => {
      if (source === null) return [];
      if (!isObject(source)) throw mismatch(table, source, 'an object');
      const pointer = isList ? pointerTo(at, index) : at;
      const match = matched[pointer];
      if (match === null) return [];
      const node = createNode(place, pointer, source, holder);
      if (match && 'key' in match) node.key = match.key;
      for (const { relation, place: inner } of node.key ? [] : place.branches) {
        if (!inner) continue;
        const path = relation.propertyPath.split('.');
        const nested = valueAt(source, path, table);
        node.related.set(relation, read(inner, nested, isToMany(relation), path.reduce(pointerTo, pointer), node));
      }
      nodes.set(pointer, node);
      return [node];
    });
  }

  function follow(relation: Relation, source: JsonObject): Node[] {
    const { entityMetadata, inverseEntityMetadata: wanted, propertyPath } = relation;
    const [column] = relation.isWithJoinColumn ? relation.joinColumns : [];
    const place = column ? placeOf(column) : `${entityMetadata.tablePath}.${propertyPath}`;
    const links = itemsOf(valueAt(source, propertyPath.split('.'), place), isToMany(relation), place);
    return [...new Set(links)].flatMap((link) => {
      if (link === null) return [];
      const target = typeof link === 'string' ? nodes.get(link) : undefined;
      if (target?.place.entity !== wanted) throw mismatch(place, link, `the place of any ${wanted.name} in the record`);
      return [target];
    });
  }

  read(root, value, many, '');
  for (const node of nodes.values()) {
    for (const { relation, place } of node.key ? [] : node.place.branches) {
      if (!place) node.related.set(relation, follow(relation, node.source));
      relate(node, relation);
    }
  }
  return [...nodes.values()];
}

function itemsOf(value: Json, isList: boolean, place: string): Json[] {
  if (!isList || value === null) return [value];
  if (!Array.isArray(value)) throw mismatch(place, value, 'a list');
  return value;
}

function createNode(place: Place, pointer: string, source: JsonObject, holder: Node | undefined): Node {
  const instance: ObjectLiteral = place.entity.create();
  const transformed: Node['transformed'] = new Map();
  for (const asked of place.columns) {
    const { column, shape } = asked;
    const value = valueAt(source, column.propertyPath.split('.'), placeOf(column));
    if (value === null) {
      if (shape.nullable) column.setEntityValue(instance, null);
      continue;
    }
    let property = propertyValue(asked, value);
    if (column.transformer) {
      const stored = runUserCode(placeOf(column), 'its transformer', () => transform(column, 'to', property));
      property = runUserCode(placeOf(column), 'its transformer', () => transform(column, 'from', stored));
      transformed.set(column, { stored, property });
    }
    column.setEntityValue(instance, property);
  }
  return { place, pointer, source, instance, holder, related: new Map(), transformed };
}

/** Sets the relation, and its other side where that holds a single entity, such as an employee's department. */
function relate({ instance, related }: Node, relation: Relation): void {
  const targets = related.get(relation)?.map((target) => target.instance) ?? [];
  // An empty relation keeps what the constructor gave it.
  if (isToMany(relation)) assign(instance, relation, targets);
  else if (targets[0] || relation.getEntityValue(instance) === undefined)
    assign(instance, relation, targets[0] ?? null);
  const inverse = inverseOf(relation);
  if (inverse && !isToMany(inverse)) for (const target of targets) assign(target, inverse, instance);
}

/** TypeORM's own setter would merge into an earlier value, and so copy instances. */
function assign(instance: ObjectLiteral, relation: Relation, value: unknown): void {
  let holder = instance;
  for (const embedded of relation.embeddedMetadata?.embeddedMetadataTree ?? []) {
    holder[embedded.propertyName] ??= embedded.create();
    holder = holder[embedded.propertyName];
  }
  holder[relation.propertyName] = relation.isLazy ? Promise.resolve(value) : value;
}
