import { z } from 'zod';
import { messageOf, TercetError } from '../../errors.ts';
import { type JsonObject, own } from '../../json/json.ts';
import { FORMATS } from '../formats.ts';
import type { Schema } from '../model.ts';
import { fromJsonSchema } from './json-schema.ts';
import { type Place, refusal } from './refusal.ts';

const TRANSFORMS = 'a transform, pipe or codec changes values before they are voted on. Change them in a later step.';
const REFUSED: Readonly<Record<string, string>> = {
  pipe: TRANSFORMS,
  transform: TRANSFORMS,
  date: 'z.date() has no JSON form. Use z.iso.date() or z.iso.datetime().',
  bigint: 'z.bigint() has no JSON form. Use z.number(), which keeps every digit here, or z.string().',
  map: 'z.map() has no JSON form. Use z.record().',
  set: 'z.set() has no JSON form. Use z.array().',
  ...Object.fromEntries(
    ['custom', 'file', 'function', 'nan', 'never', 'promise', 'symbol', 'undefined', 'void'].map((type) => [
      type,
      `z.${type}() has no JSON form. Use a JSON type, with refine() for checks of your own.`,
    ]),
  ),
};

/** The input side: what a reply must look like before Zod's defaults apply. */
export function fromZod(source: z.ZodType): Schema {
  let document: unknown;
  try {
    document = z.toJSONSchema(source, { io: 'input', unrepresentable: 'any', override: checkNode });
  } catch (error) {
    if (error instanceof TercetError) throw error;
    throw refusal([], `Zod cannot write it as JSON Schema: ${messageOf(error)}`);
  }
  return fromJsonSchema(document as JsonObject);
}

interface Node {
  zodSchema: z.core.$ZodTypes;
  jsonSchema: z.core.JSONSchema.BaseSchema;
  path: (string | number)[];
}

function checkNode({ zodSchema, jsonSchema, path }: Node): void {
  const { def } = zodSchema._zod;
  const isClosing = def.type === 'never' && path.at(-1) === 'additionalProperties';
  const reason = isClosing ? undefined : own(REFUSED, def.type);
  if (reason) throw refusal(placeOf(path), reason);
  const checks: object[] = [def, ...(def.checks ?? []).map((check) => check._zod.def)];
  if (checks.some((check) => 'fn' in check && check.fn?.constructor.name === 'AsyncFunction')) {
    throw refusal(placeOf(path), 'a refinement is async. Make it synchronous, or check in a later step.');
  }
  // Before 4.1.13, each copy of Zod kept its descriptions to itself.
  const { description } = zodSchema as { description?: string };
  if (description) jsonSchema.description ??= description;
  // Zod checks all of these itself. As rules they would be noise to the model, or wrong: JSON Schema has no flags.
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  if (def.type === 'enum') {
    const names = new Map(Object.entries(def.entries).map(([name, value]) => [value, name]));
    jsonSchema.enumNames = jsonSchema.enum?.map((value) => names.get(value as string | number));
  }
  if (def.type !== 'string') return;
  const formats = checks.map((check) => ('format' in check ? check.format : undefined));
  const hasFlags = checks.some((check) => 'pattern' in check && /[imsv]/.test((check.pattern as RegExp)?.flags ?? ''));
  // Zod leaves the format out where it allows more than RFC 3339 does, as tercet's own check does too.
  if (formats.includes('datetime')) jsonSchema.format = 'date-time';
  if (checks.some(isUtcOnly)) {
    jsonSchema.description = [jsonSchema.description, 'In UTC, ending in "Z".'].filter(Boolean).join('\n');
  }
  if (!own(FORMATS, jsonSchema.format ?? '')) delete jsonSchema.format;
  if (hasFlags || (jsonSchema.format && !formats.includes('regex'))) {
    delete jsonSchema.pattern;
    delete jsonSchema.allOf;
  }
}

function isUtcOnly({ format, offset, local }: { format?: string; offset?: boolean; local?: boolean }): boolean {
  return format === 'datetime' && !offset && !local;
}

function placeOf(path: (string | number)[]): Place {
  const place: string[] = [];
  for (let index = 0; index < path.length; index++) {
    if (path[index] === 'properties') place.push(String(path[++index]));
    else if (path[index] === 'items') place.push('[]');
  }
  return place;
}
