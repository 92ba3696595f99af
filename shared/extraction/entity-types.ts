import { isObject, type Json, pointerTo } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import { type Field, type ObjectShape, resolve, type Schema, type Shape } from '../schema/model.ts';

/** One kind of thing in a record, at one place: the root, a list of objects, or a related entity. */
export interface EntityType {
  /** The keys from the root to it. */
  path: string[];
  parent?: EntityType;
  /** As its parent declares it, a list or one object, but without the types that it holds. */
  own: Shape;
  required: boolean;
}

/** The whole record as one type, which is how a one-pass extraction sees it. */
export function wholeRecord(schema: Schema): EntityType {
  return { path: [], own: schema.root, required: true };
}

/** Parents first. What contains itself, or stands in a union, a map or an optional object, stays with its holder. */
export function entityTypesOf(schema: Schema): EntityType[] {
  const root = resolve(schema, schema.root);
  const own = root.kind === 'list' ? { ...root, item: resolve(schema, root.item) } : root;
  return split({ ...wholeRecord(schema), own });
}

/** The object of a list of objects, or the object itself. */
export function recordIn(shape: Shape): ObjectShape | undefined {
  const record = shape.kind === 'list' && !shape.positions ? shape.item : shape;
  return record.kind === 'object' ? record : undefined;
}

export function isListed(type: EntityType): boolean {
  return type.own.kind === 'list';
}

/** The type and those above it, nearest first. */
export function lineageOf(type: EntityType | undefined): EntityType[] {
  return type ? [type, ...lineageOf(type.parent)] : [];
}

/** A lone root may hold nothing but lists. */
export function hasOwnFields({ own }: EntityType): boolean {
  return recordIn(own)?.fields.length !== 0;
}

function split(whole: EntityType): EntityType[] {
  const record = recordIn(whole.own);
  if (!record) return [whole];
  const held: (Field & { path: string[] })[] = [];
  const ownFields = ({ fields }: ObjectShape, path: string[]): Field[] =>
    fields.flatMap((field) => {
      const { name, shape, required } = field;
      const inner = recordIn(shape);
      if (inner && (shape.kind === 'list' || inner.entity)) {
        held.push({ ...field, path: [...path, name] });
        return [];
      }
      if (!inner || !required || shape.nullable) return [field];
      const kept = ownFields(inner, [...path, name]);
      return kept.length > 0 ? [{ ...field, shape: { ...inner, fields: kept } }] : [];
    });

  const own = { ...record, fields: ownFields(record, whole.path) };
  // Things without fields of their own could not be told apart as parents.
  if (own.fields.length === 0 && (whole.parent || isListed(whole))) return [whole];
  const parent: EntityType = { ...whole, own: whole.own.kind === 'list' ? { ...whole.own, item: own } : own };
  return [parent, ...held.flatMap(({ path, shape, required }) => split({ path, parent, own: shape, required }))];
}

/** Every instance of a type in a record, by its pointer. */
export function instancesOf(type: EntityType, record: Json): string[] {
  return holdersOf(type, record).flatMap(({ pointer }) => {
    const held = valueAt(record, pointer);
    if (Array.isArray(held)) return held.flatMap((item, index) => (isObject(item) ? [pointerTo(pointer, index)] : []));
    return isObject(held) ? [pointer] : [];
  });
}

/** Where a type's instances go in a record: one place for each instance of its parent. */
export function holdersOf({ parent, path }: EntityType, record: Json): { parent: string; pointer: string }[] {
  if (!parent) return [{ parent: '', pointer: '' }];
  const keys = path.slice(parent.path.length);
  return instancesOf(parent, record).map((at) => ({ parent: at, pointer: keys.reduce<string>(pointerTo, at) }));
}
