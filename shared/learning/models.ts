import { rounded } from '../consensus/confidence.ts';
import { addTo, groupBy, sumOf } from '../lists.ts';
import { compare } from '../scoring/compare.ts';
import { f1Of, scoreOf, tallyOf } from '../scoring/score.ts';
import type { Tally } from '../scoring/types.ts';
import type { LabelledCase } from './cases.ts';
import type { Profile } from './profile.ts';

/** How each answer of a case has done, by field. */
export type Merits = { model: string; fields: Map<string, Tally> }[];

/** A model that is worse by this much F1 weighs 1/e as much. Trust mainly settles ties: steeper weights only lose. */
const TRUST_SCALE = 0.6;
/** So many cases weigh as much as what is assumed without any. */
const ASSUMED_CASES = 5;

export function meritsOf({ answers, gold, weight = 1 }: LabelledCase): Merits {
  const weighed = ({ right, given, wanted }: Tally): Tally => ({
    right: right * weight,
    given: given * weight,
    wanted: wanted * weight,
  });
  return answers.flatMap(({ model, value }) => {
    if (model === undefined) return [];
    const byField = groupBy(compare(value, gold), ({ field }) => field);
    return { model, fields: new Map([...byField].map(([field, leaves]) => [field, weighed(tallyOf(leaves))])) };
  });
}

/** Each model's F1, the best first, and the trust that follows from it. */
export function rankModels(cases: Merits[]): Profile['models'] {
  const scores = [...groupBy(cases.flat(), ({ model }) => model)]
    .map(([name, answers]) => ({ name, f1: scoreOf(answers.flatMap(({ fields }) => [...fields.values()])).f1 }))
    .sort((one, other) => other.f1 - one.f1);
  const belief = cases.length / (cases.length + ASSUMED_CASES);
  const trustOf = (f1: number): number => rounded(Math.exp((belief * (f1 - (scores[0]?.f1 ?? 0))) / TRUST_SCALE));
  return Object.fromEntries(scores.map(({ name, f1 }) => [name, { f1: rounded(f1), trust: trustOf(f1), ask: true }]));
}

/** By field and model: its F1 there, drawn toward what the field and the model as a whole suggest. */
export function reliabilityByField(cases: Merits[], models: Profile['models']): Map<string, Record<string, number>> {
  const seen = new Map<string, { model: string; tally: Tally }[]>();
  for (const { model, fields } of cases.flat())
    for (const [field, tally] of fields) addTo(seen, field, { model, tally });
  const overall = sumOf(Object.values(models), ({ f1 }) => f1) / (Object.keys(models).length || 1);
  return new Map(
    [...seen].map(([field, all]) => {
      const ofField = (sumOf(all, ({ tally }) => f1Of(tally)) + ASSUMED_CASES * overall) / (all.length + ASSUMED_CASES);
      const reliabilities = Object.entries(models).map(([name, { f1 }]) => {
        const own = all.filter(({ model }) => model === name).map(({ tally }) => tally);
        const assumed = Math.min(0.99, Math.max(0.01, ofField + f1 - overall));
        const found = (own.length * scoreOf(own).f1 + ASSUMED_CASES * assumed) / (own.length + ASSUMED_CASES);
        return [name, Math.round(1000 * found) / 1000];
      });
      return [field, Object.fromEntries(reliabilities)];
    }),
  );
}
