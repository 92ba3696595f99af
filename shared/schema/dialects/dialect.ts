import type { Json, JsonObject } from '../../json/json.ts';
import type { Schema, Shape } from '../model.ts';

/** What one provider's subset of JSON Schema can say. */
export interface DialectRules {
  /** Every object is closed, so there are no maps, tuples or untyped values. */
  strict: boolean;
  keeps(keyword: string, limit: Json): boolean;
  /** A reference with its place's own description. Without it, only shapes that are described alike are shared. */
  describedRef?(ref: JsonObject, description: Json): JsonObject;
  /** Changes a private copy of the schema in ways that reading a reply undoes. Gives the reason if it cannot. */
  adapt?(schema: Schema): string | undefined;
  /** Gives the reason if the finished schema is too large. */
  exceeds?(wire: JsonObject): string | undefined;
  /** Turns it into a form that is not JSON Schema, and has no references. */
  finish?(wire: JsonObject): JsonObject;
}

/** Not `date-time` and `time`, which would force a model to invent a zone that the document lacks. */
export const COMMON_FORMATS: Json[] = ['date', 'duration', 'email', 'hostname', 'ipv4', 'ipv6', 'uuid'];

/** Providers compile patterns to grammars, which have no lookaround, backreferences, boundaries or wide repeats. */
export function isSimplePattern(pattern: Json): boolean {
  return !/\(\?[^:]|\\[1-9bBkpP]|\{(?:\d*,)?\d{3}|\{\d{3}/.test(String(pattern));
}

/** Turns an enum into a plain value whose description lists the choices. False if they are not of one type. */
export function inWords(shape: Shape): boolean {
  if (shape.kind !== 'enum') return true;
  const [kind, other] = new Set(shape.values.map((value) => typeof value));
  const choices = `One of: ${shape.values.map((value) => JSON.stringify(value)).join(', ')}.`;
  if (!other) Object.assign(shape, { kind, description: [shape.description, choices].filter(Boolean).join('\n') });
  return !other;
}

/** Every shape that a strict dialect writes out. */
export function shapesIn(schema: Schema): Shape[] {
  const within = (shape: Shape): Shape[] => [shape, ...childrenOf(shape).flatMap(within)];
  return [schema.root, ...Object.values(schema.definitions)].flatMap(within);
}

function childrenOf(shape: Shape): Shape[] {
  if (shape.kind === 'object') return shape.fields.map((field) => field.shape);
  if (shape.kind === 'list') return [shape.item];
  if (shape.kind === 'map') return [shape.value];
  return shape.kind === 'union' ? shape.options : [];
}
