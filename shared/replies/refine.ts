import type { z } from 'zod';
import { messageOf } from '../errors.ts';
import { ExactNumber, isObject, type Json, mapLeaves, own } from '../json/json.ts';
import { storableText } from '../json/storable.ts';
import type { Problem } from '../schema/problems.ts';

/** Applies a Zod schema's refinements and defaults. Zod sees stand-ins for long numbers, which then get their digits back. */
export function refine(zod: z.ZodType, value: Json): { value: Json; problems: Problem[] } {
  const parse = (standIn: (exact: ExactNumber) => number) =>
    zod.safeParse(mapLeaves(value, (leaf) => (leaf instanceof ExactNumber ? standIn(leaf) : leaf)));
  try {
    const rounded = parse(Number);
    const result = rounded.success ? rounded : parse(nearestSafe);
    if (result.success) return { value: restore(result.data, value), problems: [] };
    const problems = result.error.issues.map(({ path, message }) => ({ path: path.map(String), complaint: message }));
    return { value, problems };
  } catch (error) {
    return { value, problems: [{ path: [], complaint: `a refinement of the schema failed: ${messageOf(error)}` }] };
  }
}

/** `z.int()` refuses long integers, and a model told so would shorten them. Declared bounds are already checked. */
function nearestSafe(exact: ExactNumber): number {
  return Math.max(Number.MIN_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, Number(exact)));
}

function restore(output: unknown, input: Json | undefined): Json {
  if (input instanceof ExactNumber && (output === Number(input) || output === nearestSafe(input))) return input;
  if (typeof output === 'string') return storableText(output);
  if (Array.isArray(output))
    return output.map((item, index) => restore(item, Array.isArray(input) ? input[index] : null));
  if (!isObject(output)) return (output ?? null) as Json;
  const entries = Object.entries(output).filter(([, child]) => child !== undefined);
  return Object.fromEntries(
    entries.map(([key, child]) => [key, restore(child, isObject(input) ? own(input, key) : null)]),
  );
}
