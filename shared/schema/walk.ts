import { isObject, type Json, type JsonObject, own, pointerTo } from '../json/json.ts';
import { type ConcreteShape, type Field, type ObjectShape, resolve, type Schema, type Shape } from './model.ts';

export interface PlacedObject {
  object: JsonObject;
  shape: ObjectShape;
  pointer: string;
}

/** A value's objects, parents first. It does not look into unions and maps, where no entity stands. */
export function objectsIn(schema: Schema, value: Json): PlacedObject[] {
  const found: PlacedObject[] = [];
  function visit(declared: Shape, at: Json | undefined, pointer: string): void {
    const shape = resolve(schema, declared);
    if (shape.kind === 'list' && Array.isArray(at)) {
      for (const [index, item] of at.entries()) visit(shape.item, item, pointerTo(pointer, index));
    } else if (shape.kind === 'object' && isObject(at)) {
      found.push({ object: at, shape, pointer });
      for (const field of shape.fields) visit(field.shape, own(at, field.name), pointerTo(pointer, field.name));
    }
  }
  visit(schema.root, value, '');
  return found;
}

/**
 * The shape that some keys lead to, through any lists, or undefined if no value can stand there.
 * @param keys `*` stands for a place in a list, or for a field whose name is a number.
 */
export function shapeUnder(schema: Schema, declared: Shape, keys: string[]): ConcreteShape | undefined {
  const [key, ...rest] = keys;
  if (key === undefined) return resolve(schema, declared);
  // A list may hold itself, and is passed without using up a key.
  const passed = new Set<Shape>();
  function under(at: Shape): ConcreteShape | undefined {
    if (passed.has(at)) return undefined;
    passed.add(at);
    const shape = resolve(schema, at);
    if (shape.kind === 'any') return shape;
    if (shape.kind === 'union') return shape.options.map(under).find(Boolean);
    if (shape.kind === 'map') return shapeUnder(schema, shape.value, rest);
    if (shape.kind === 'list') return key === '*' ? shapeUnder(schema, shape.item, rest) : under(shape.item);
    const fields = shape.kind === 'object' ? shape.fields : [];
    const field = fields.find(({ name }) => name === key || (key === '*' && /^\d+$/.test(name)));
    return field && shapeUnder(schema, field.shape, rest);
  }
  return under(declared);
}

/** What stands within a shape's lists, or the shape if it is no list. It is a list only if that holds nothing but itself. */
export function withinLists(schema: Schema, declared: Shape): ConcreteShape {
  const passed = new Set<Shape>();
  let shape = resolve(schema, declared);
  while (shape.kind === 'list' && !passed.has(shape.item)) {
    passed.add(shape.item);
    shape = resolve(schema, shape.item);
  }
  return shape;
}

/** A copy with only the schema's fields, in the schema's order. */
export function project(schema: Schema, value: Json, declared: Shape = schema.root): Json {
  const shape = resolve(schema, declared);
  if (shape.kind === 'list' && Array.isArray(value)) return value.map((item) => project(schema, item, shape.item));
  if (shape.kind !== 'object' || !isObject(value)) return value;
  return Object.fromEntries(
    shape.fields.flatMap((field) => {
      const child = own(value, field.name);
      return child === undefined ? [] : [[field.name, project(schema, child, field.shape)]];
    }),
  );
}

/** A copy in which every object has the fields that `change` gives it. Inner objects are changed first. */
export function mapFields(schema: Schema, change: (object: ObjectShape) => Field[]): Schema {
  function copy(shape: Shape): Shape {
    if (shape.kind === 'list') return { ...shape, item: copy(shape.item) };
    if (shape.kind !== 'object') return shape;
    const fields = shape.fields.map((field) => ({ ...field, shape: copy(field.shape) }));
    return { ...shape, fields: change({ ...shape, fields }) };
  }
  const definitions = Object.entries(schema.definitions).map(([name, shape]) => [name, copy(shape)]);
  return { root: copy(schema.root), definitions: Object.fromEntries(definitions) };
}

/** The object shapes that a value of the schema can hold. */
export function objectShapesOf(schema: Schema): ObjectShape[] {
  const found = new Set<Shape>();
  const visit = (declared: Shape): void => {
    const shape = declared.kind === 'ref' ? schema.definitions[declared.name] : declared;
    if (!shape || found.has(shape)) return;
    found.add(shape);
    if (shape.kind === 'list') visit(shape.item);
    if (shape.kind === 'object') for (const field of shape.fields) visit(field.shape);
  };
  visit(schema.root);
  return [...found].filter((shape) => shape.kind === 'object');
}
