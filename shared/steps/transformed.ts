import type { z } from 'zod';
import { messageOf } from '../errors.ts';
import type { StageOutcome, StageSuccess } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import { leafPointers, valueAt } from '../json/pointers.ts';
import { storableText } from '../json/storable.ts';
import { isSameJson, stringifyJson } from '../json/text.ts';
import { readReply } from '../replies/read-reply.ts';
import type { Schema } from '../schema/model.ts';
import { wrapperKey } from '../schema/wrapper.ts';

/**
 * What a function returned, as a step's value. A leaf that the step before has too, at the same place, keeps its votes
 * and evidence. Any other has none, and the confidence of the record that it was computed from.
 */
export function transformed(
  returned: unknown,
  schema: Schema,
  zod: z.ZodType | undefined,
  before: StageSuccess | undefined,
): StageOutcome {
  const reading = readReturned(returned, schema, zod);
  if ('error' in reading) return reading;
  const { value } = reading;
  const {
    confidence = 1,
    fields = {},
    disputes = [],
    dissent = [],
    probabilityCorrect,
    critical,
    leaks,
  } = before?.details ?? {};
  const isKept = (pointer: string): boolean =>
    isSameJson(valueAt(value, pointer), valueAt(before?.value ?? null, pointer));
  const computed = { confidence, votes: 0, of: 0, evidence: null };
  const reports = leafPointers(value).map((pointer) => [pointer, (isKept(pointer) && fields[pointer]) || computed]);
  return {
    value,
    details: {
      confidence,
      fields: Object.fromEntries(reports),
      disputes: disputes.filter(({ path }) => isKept(path)),
      dissent: dissent.filter(({ path }) => isKept(path)),
      ...{ probabilityCorrect, critical, leaks },
    },
  };
}

function readReturned(
  returned: unknown,
  schema: Schema,
  zod: z.ZodType | undefined,
): { value: Json } | Extract<StageOutcome, { error: unknown }> {
  const refusal = (cause: string) => ({
    error: { kind: 'validation', message: storableText(`The function's value ${cause}`) },
  });
  try {
    // Wrapped as a model would wrap it, or a value that looks like a wrapper would be taken for one.
    const wrapper = wrapperKey(schema);
    const reading = readReply(
      stringifyJson(wrapper ? { [wrapper]: returned ?? null } : (returned ?? null)),
      schema,
      zod,
    );
    return 'value' in reading ? reading : refusal(`does not fit its schema: ${reading.problems.join('; ')}`);
  } catch (error) {
    return refusal(`is not JSON: ${messageOf(error)}`);
  }
}
