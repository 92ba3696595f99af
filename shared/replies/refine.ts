import type { z } from 'zod';
import { messageOf } from '../errors.ts';
import { ExactNumber, isObject, type Json, mapLeaves, own } from '../json/json.ts';
import { storableText } from '../json/storable.ts';
import type { Problem } from '../schema/problems.ts';

/** Applies a Zod schema's refinements and defaults. Zod sees long numbers rounded, and they get their digits back. */
export function refine(zod: z.ZodType, value: Json): { value: Json; problems: Problem[] } {
  try {
    const result = zod.safeParse(mapLeaves(value, (leaf) => (leaf instanceof ExactNumber ? Number(leaf) : leaf)));
    if (result.success) return { value: restore(result.data, value), problems: [] };
    const problems = result.error.issues.map(({ path, message }) => ({ path: path.map(String), complaint: message }));
    return { value, problems };
  } catch (error) {
    return { value, problems: [{ path: [], complaint: `a refinement of the schema failed: ${messageOf(error)}` }] };
  }
}

function restore(output: unknown, input: Json | undefined): Json {
  if (input instanceof ExactNumber && output === Number(input)) return input;
  if (typeof output === 'string') return storableText(output);
  if (Array.isArray(output))
    return output.map((item, index) => restore(item, Array.isArray(input) ? input[index] : null));
  if (!isObject(output)) return (output ?? null) as Json;
  const entries = Object.entries(output).filter(([, child]) => child !== undefined);
  return Object.fromEntries(
    entries.map(([key, child]) => [key, restore(child, isObject(input) ? own(input, key) : null)]),
  );
}
