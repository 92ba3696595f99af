import type { z } from 'zod';
import { isObject, type Json, type JsonObject } from '../json/json.ts';
import type { Schema } from './model.ts';
import { fromInline, resemblesInline } from './sources/inline.ts';
import { fromJsonSchema } from './sources/json-schema.ts';
import { JSON_TYPES, SHAPING } from './sources/json-schema-keywords.ts';
import { refusal } from './sources/refusal.ts';
import { fromZod } from './sources/zod.ts';

/** No inline schema has a field with one of these names. */
const JSON_SCHEMA_MARKS = ['$schema', '$ref', '$defs', 'anyOf', 'oneOf', 'allOf'];
const CONTENTS = ['properties', 'additionalProperties', 'patternProperties', 'items', 'prefixItems', 'required'];
const ANNOTATIONS = ['title', 'description', 'default', 'examples', 'nullable', 'definitions', '$id', '$comment'];

/** The entity model of an inline schema, a JSON Schema or a Zod schema. */
export function toSchema(source: unknown): Schema {
  if (isZodSchema(source)) return fromZod(source);
  if (isObject(source) && '~standard' in source && !('$schema' in source || 'properties' in source)) {
    throw refusal([], 'it comes from Zod 3 or another library. Use Zod 4, or convert it to JSON Schema.');
  }
  return isObject(source) && isJsonSchema(source) ? fromJsonSchema(source) : fromInline(source);
}

/** By shape, since the user's project may have its own copy of Zod. */
export function isZodSchema(source: unknown): source is z.ZodType {
  return isObject(source) && isObject(source._zod) && typeof source.safeParse === 'function';
}

export function listOf(schema: Schema): Schema {
  return { ...schema, root: { kind: 'list', item: schema.root } };
}

/** Inline fields may be named `type`, `properties` or `items`, so the values decide, not the keys. */
function isJsonSchema(source: JsonObject): boolean {
  if (JSON_SCHEMA_MARKS.some((key) => key in source)) return true;
  const hasOnlyKeywords = Object.keys(source).every((key) => SHAPING.has(key) || ANNOTATIONS.includes(key));
  // "object" and "array" are no inline types, but beside other fields and without content they are a try at one.
  const isContainer = [source.type].flat().some((type) => typeof type === 'string' && /^(?:object|array)$/i.test(type));
  if (isContainer) return hasOnlyKeywords || CONTENTS.some((key) => key in source);
  if (!hasOnlyKeywords) return false;

  const { type, properties } = source;
  if (isObject(properties)) {
    const nodes = Object.values(properties);
    return !resemblesInline(type) && nodes.length > 0 && nodes.every(isObject) && nodes.some(isSubschema);
  }
  return isSubschema(source) && !Object.values(source).every(resemblesInline);
}

function isSubschema(node: Json): boolean {
  if (!isObject(node)) return false;
  const isTyped = [node.type].flat().some((type) => JSON_TYPES.some((known) => known === type));
  return isTyped || Array.isArray(node.enum) || JSON_SCHEMA_MARKS.some((key) => key in node);
}
