import { rounded } from '../../consensus/confidence.ts';
import { Evidence } from '../../evidence/evidence.ts';
import type { StageSuccess } from '../../jobs/results.ts';
import type { Json } from '../../json/json.ts';
import { valueAt } from '../../json/pointers.ts';
import { sumOf } from '../../lists.ts';
import type { AskingStep } from '../../pipeline/steps.ts';
import { MAX_PROBLEMS } from '../../schema/problems.ts';
import { isAbout, shapeAt } from '../fields.ts';
import type { Example } from './example.ts';

const LEAKED_CONFIDENCE = 0.1;
export const LEAK = 'This value stands in an example, but not in the document.';

/** A code or a small number is in many documents by chance, and is often implied and not written. */
function isTelling(value: Json | undefined): value is Json {
  if (typeof value === 'number') return !Number.isInteger(value) || Math.abs(value) >= 10;
  return typeof value !== 'boolean' && String(value ?? '').trim().length > 3;
}

/** Doubts the values that the document lacks and an example's text has. What only an example's record has is a convention. */
export function withLeaksMarked(
  result: StageSuccess,
  examples: Example[],
  { schema, bindings }: AskingStep,
): StageSuccess {
  const { value, details, warnings = [] } = result;
  const { fields = {}, confidence = 0 } = details;
  const texts = examples.map(({ text }) => new Evidence(text));
  const isInExample = (leaf: Json): boolean =>
    texts.some(
      (text) =>
        text.find(leaf).match !== 'near' && text.find(leaf).spots.some(({ strength }) => strength !== 'doubtful'),
    );
  const isFromList = (pointer: string): boolean =>
    shapeAt(schema, pointer)?.kind === 'enum' ||
    isAbout(
      bindings.map(({ keys }) => keys.join('.')),
      pointer,
    );
  const leaked = (examples.length > 0 ? Object.entries(fields) : []).filter(([pointer, { evidence, votes }]) => {
    const leaf = valueAt(value, pointer);
    return !evidence && votes > 0 && isTelling(leaf) && !isFromList(pointer) && isInExample(leaf);
  });
  if (leaked.length === 0) return result;
  const doubted = leaked.map(([pointer, report]) => [
    pointer,
    { ...report, confidence: Math.min(report.confidence, LEAKED_CONFIDENCE) },
  ]);
  const loss =
    sumOf(leaked, ([, report]) => Math.max(0, report.confidence - LEAKED_CONFIDENCE)) / Object.keys(fields).length;
  const leaks = leaked.map(([pointer]) => pointer);
  return {
    value,
    details: {
      ...details,
      fields: { ...fields, ...Object.fromEntries(doubted) },
      confidence: rounded(Math.max(0, confidence - loss)),
      leaks,
    },
    warnings: [...warnings, ...leaks.slice(0, MAX_PROBLEMS).map((pointer) => `${pointer}: ${LEAK}`)],
  };
}
