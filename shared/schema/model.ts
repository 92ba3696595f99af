import type { JsonObject, Scalar } from '../json/json.ts';

/**
 * The entity model. Every way of writing a schema becomes this, and wire schemas, validation, voting and tables all
 * come from it. It is plain data, because a job stores it.
 */
export interface Schema {
  root: Shape;
  /** The shapes that contain themselves. All others stand where they are used. */
  definitions: Record<string, Shape>;
}

export type Shape = ConcreteShape | RefShape;
export type ConcreteShape = ScalarShape | EnumShape | ObjectShape | ListShape | MapShape | UnionShape | AnyShape;

interface Common {
  description?: string;
  nullable?: boolean;
  /** JSON Schema keywords that narrow the values without changing their shape, such as `minimum` or `pattern`. */
  rules?: JsonObject;
}

export interface ScalarShape extends Common {
  kind: 'string' | 'integer' | 'number' | 'boolean';
  /** A JSON Schema format, such as `date` or `date-time`. */
  format?: string;
  /**
   * On a string: it refers to an object whose `entity` has this name. In a settled record its value is that object's
   * JSON Pointer within the same record.
   */
  link?: string;
}

export interface EnumShape extends Common {
  kind: 'enum';
  values: Exclude<Scalar, object>[];
}

export interface ObjectShape extends Common {
  kind: 'object';
  fields: Field[];
  /** The name of the TypeORM entity that this object becomes a row of. */
  entity?: string;
}

export interface Field {
  name: string;
  shape: Shape;
  /** The key must be there. Its value may still be null, if the shape is nullable. */
  required: boolean;
}

export interface ListShape extends Common {
  kind: 'list';
  item: Shape;
  /** A tuple's shapes, by position. `item` admits them all. */
  positions?: Shape[];
}

/** An object whose keys are data. */
export interface MapShape extends Common {
  kind: 'map';
  value: Shape;
}

export interface UnionShape extends Common {
  kind: 'union';
  options: Shape[];
}

interface AnyShape extends Common {
  kind: 'any';
}

interface RefShape extends Common {
  kind: 'ref';
  name: string;
}

/** The shape itself, or the definition that it names. */
export function resolve(schema: Schema, shape: Shape): ConcreteShape {
  if (shape.kind !== 'ref') return shape;
  const definition = schema.definitions[shape.name];
  if (!definition) throw new Error(`The schema has no definition named ${shape.name}.`);
  const target = resolve(schema, definition);
  return shape.nullable ? { ...target, nullable: true } : target;
}

/** Whether null is one of the shape's values, be it through an option or a definition. */
export function acceptsNull(schema: Schema, shape: Shape): boolean {
  const concrete = resolve(schema, shape);
  if (concrete.nullable || concrete.kind === 'any') return true;
  return concrete.kind === 'union' && concrete.options.some((option) => acceptsNull(schema, option));
}
