// A record that is no entity has no foreign keys, so it is stored with one more field for each row that it names.
import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import type { MatchedField, Matches } from './types.ts';

/** The type of the keys of a field's rows. */
type KeyShapeOf = (field: MatchedField) => Shape;

export function withKeyFields(schema: Schema, fields: MatchedField[], keyShapeOf: KeyShapeOf): Schema {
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

export function withKeys(record: Json, fields: MatchedField[], matches: Matches, keyShapeOf: KeyShapeOf): Json {
  function keyAt(pointer: string, field: MatchedField): Json {
    const [key = null] = Object.values(own(matches, pointer)?.key ?? {});
    // A file's id or a numeric column gives a number, and its field holds text.
    return key !== null && keyShapeOf(field).kind === 'string' ? String(key) : key;
  }

  function add(value: Json, keys: string[], pointer: string, field: MatchedField): Json {
    if (Array.isArray(value)) return value.map((item, index) => add(item, keys, pointerTo(pointer, index), field));
    if (!isObject(value) || !field.into) return value;
    const { name, isInside } = field.into;
    const [key, ...rest] = keys;
    if (key === undefined) return { ...value, [name]: keyAt(pointer, field) };
    const [child = null, at] = [own(value, key), pointerTo(pointer, key)];
    if (isInside || rest.length > 0) return { ...value, [key]: add(child, rest, at, field) };
    const added = Array.isArray(child) ? child.map((_, index) => keyAt(pointerTo(at, index), field)) : keyAt(at, field);
    return { ...value, [name]: added };
  }
  return fields.reduce((value, field) => add(value, field.path.split('.'), '', field), record);
}
