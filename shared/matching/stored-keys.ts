// A record that is no entity has no foreign keys, so it is stored with one more field for each row that it names.
import { isObject, type Json, type JsonObject, own, pointerTo } from '../json/json.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import type { MatchedField, Matches } from './types.ts';

/** @param keyShapeOf the type of a field's keys. */
export function withKeyFields(
  schema: Schema,
  fields: MatchedField[],
  keyShapeOf: (field: MatchedField) => Shape,
): Schema {
  function add(declared: Shape, [key, ...rest]: string[], field: MatchedField): Shape {
    const shape = resolve(schema, declared);
    if (shape.kind === 'list')
      return { ...shape, item: add(shape.item, key === undefined ? [] : [key, ...rest], field) };
    if (shape.kind !== 'object' || !field.into) return shape;
    const { name, isInside } = field.into;
    if (isInside ? key !== undefined : rest.length > 0) {
      const inner = shape.fields.map((one) =>
        one.name === key ? { ...one, shape: add(one.shape, rest, field) } : one,
      );
      return { ...shape, fields: inner };
    }
    const beside = shape.fields.find((one) => one.name === key);
    const one: Shape = { ...keyShapeOf(field), nullable: true };
    const added: Shape = beside && resolve(schema, beside.shape).kind === 'list' ? { kind: 'list', item: one } : one;
    return { ...shape, fields: [...shape.fields, { name, shape: added, required: false }] };
  }
  return { ...schema, root: fields.reduce((root, field) => add(root, field.path.split('.'), field), schema.root) };
}

export function withKeys(record: Json, fields: MatchedField[], matches: Matches): Json {
  const keyAt = (pointer: string): Json => Object.values(own(matches, pointer)?.key ?? {})[0] ?? null;

  function add(value: Json, keys: string[], pointer: string, into: NonNullable<MatchedField['into']>): Json {
    if (Array.isArray(value)) return value.map((item, index) => add(item, keys, pointerTo(pointer, index), into));
    if (!isObject(value)) return value;
    const [key, ...rest] = keys;
    if (key === undefined) return { ...value, [into.name]: keyAt(pointer) };
    const [child = null, at] = [own(value, key), pointerTo(pointer, key)];
    const changed: JsonObject =
      into.isInside || rest.length > 0
        ? { [key]: add(child, rest, at, into) }
        : { [into.name]: Array.isArray(child) ? child.map((_, index) => keyAt(pointerTo(at, index))) : keyAt(at) };
    return { ...value, ...changed };
  }
  return fields.reduce((value, { path, into }) => (into ? add(value, path.split('.'), '', into) : value), record);
}
