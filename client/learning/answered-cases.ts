import { readObjectLines } from '../../documents/object-lines.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { isObject } from '../../shared/json/json.ts';
import type { LabelledCase } from '../../shared/learning/cases.ts';
import { checkedAnswers, checkedJson, checkedText } from '../merge.ts';

/** A document's right record, with the answers that models gave. */
export interface AnsweredCase {
  id?: string | number;
  text?: string | null;
  gold: unknown;
  answers: readonly { model?: string | null; value: unknown }[];
}

const REMEDY = 'Write {"id", "text", "gold", "answers": [{"model", "value"}]}.';

/** A faulty case is refused, and not passed over, as in an evaluation. */
export async function readAnsweredCases(
  source: string | Iterable<unknown> | AsyncIterable<unknown>,
): Promise<LabelledCase[]> {
  const cases: LabelledCase[] = [];
  if (typeof source !== 'string') {
    for await (const given of source) cases.push(caseOf(given, `Case ${cases.length + 1}`));
    return cases;
  }
  for await (const line of readObjectLines(source)) {
    if ('problem' in line) throw new TercetError('usage', `${line.place} ${line.problem}. ${REMEDY}`);
    cases.push(caseOf(line.object, line.place));
  }
  return cases;
}

function caseOf(given: unknown, place: string): LabelledCase {
  if (!isObject(given) || given.gold === undefined) throw new TercetError('usage', `${place} has no "gold". ${REMEDY}`);
  if (given.answers === undefined) {
    throw new TercetError(
      'usage',
      `${place} has no "answers". Add them, or name a pipeline whose models are to give them, with --pipeline.`,
    );
  }
  try {
    return {
      gold: checkedJson(given.gold, 'The gold'),
      answers: checkedAnswers(given.answers),
      text: checkedText(given.text),
    };
  } catch (error) {
    throw new TercetError('usage', `${place}: ${messageOf(error)}`);
  }
}
