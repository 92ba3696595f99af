import type { JsonObject } from '../json/json.ts';
import { parseJson, stringifyJson } from '../json/text.ts';
import { anthropic } from './dialects/anthropic.ts';
import { type DialectRules, shapesIn } from './dialects/dialect.ts';
import { gemini } from './dialects/gemini.ts';
import { openai } from './dialects/openai.ts';
import { withRepeatsShared } from './dialects/repeats.ts';
import { write } from './dialects/write.ts';
import { resolve, type Schema, type Shape } from './model.ts';
import { wrapperKey } from './wrapper.ts';

/** `plain` has no provider's rules beyond an object root. It is shown in prompts and sent to compatible servers. */
export type Dialect = 'openai' | 'anthropic' | 'gemini' | 'plain';

const plain: DialectRules = {
  strict: false,
  keeps: () => true,
  describedRef: (ref, description) => ({ description, ...ref }),
};
const DIALECTS: Record<Dialect, DialectRules> = { openai, anthropic, gemini, plain };

/** The JSON Schema that a model is asked for, or why this dialect cannot say it. `plain` can say every schema. */
export function wireSchema(schema: Schema, dialect: Dialect): { schema: JsonObject } | { unsupported: string } {
  const rules = DIALECTS[dialect];
  const sent = unshared({ root: objectRoot(schema, rules), definitions: schema.definitions });
  if (rules.strict && shapesIn(sent).some((shape) => shape.kind === 'any')) {
    return { unsupported: 'the schema has a value without a type, which strict structured output cannot say' };
  }
  const obstacle = rules.adapt?.(sent);
  if (obstacle) return { unsupported: obstacle };

  const definitions = Object.entries(sent.definitions).map(([name, shape]) => [name, write(shape, rules)]);
  const writtenOut = {
    ...write(sent.root, rules),
    ...(definitions.length > 0 && { $defs: Object.fromEntries(definitions) }),
  };
  const wire = rules.finish?.(writtenOut) ?? withRepeatsShared(writtenOut, rules);
  const excess = rules.exceeds?.(wire);
  return excess ? { unsupported: excess } : { schema: wire };
}

/** The JSON Schema of a finished record, and those of the shapes that it refers to as `#/$defs/NAME`. */
export function recordSchemas({ root, definitions }: Schema): {
  root: JsonObject;
  definitions: Record<string, JsonObject>;
} {
  const written = Object.entries(definitions).map(([name, shape]) => [name, write(shape, plain)]);
  return { root: write(root, plain), definitions: Object.fromEntries(written) };
}

function objectRoot(schema: Schema, rules: DialectRules): Shape {
  const root = resolve(schema, schema.root);
  const name = wrapperKey(schema);
  if (name && (rules.strict || name !== 'entries')) {
    return { kind: 'object', fields: [{ name, shape: schema.root, required: true }] };
  }
  return { ...root, description: schema.root.description ?? root.description };
}

/** A copy in which no shape stands in two places, so that each can be changed alone. */
function unshared(schema: Schema): Schema {
  return parseJson(stringifyJson(schema)) as unknown as Schema;
}
