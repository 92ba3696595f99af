import { rounded } from '../consensus/confidence.ts';
import { own } from '../json/json.ts';
import { groupBy, sumOf } from '../lists.ts';
import { leadOf } from '../scoring/bootstrap.ts';
import type { Leaf } from '../scoring/compare.ts';
import { aurocOf, calibrationErrorOf, type Rated } from '../scoring/ranking.ts';
import { scoreOf, tallyOf } from '../scoring/score.ts';
import type { Voted } from './calibrate.ts';
import { isRight } from './fields.ts';
import type { Profile } from './profile.ts';

/** A case as a user would have got it. */
export interface Outcome {
  fields: Voted['fields'];
  leaves: Leaf[];
  /** The chance that was stated for the record. */
  chance: number;
  weight: number;
}

/** In standard errors. */
const CLEAR_GAIN = 1.645;

/** The same cases without the profile, and with one that has not seen them. */
export function compareOutcomes(without: Outcome[], learnt: Outcome[]): NonNullable<Profile['heldOut']> {
  const talliesOf = (all: Outcome[]) => all.map(({ leaves }) => tallyOf(leaves));
  const gainIn = (rated: (one: Outcome) => Rated[]): boolean =>
    isClearGain(without.map((one, at) => lossOf(rated(one)) - lossOf(rated(learnt[at] as Outcome))));
  const gains = [
    leadOf(talliesOf(learnt), talliesOf(without)).verdict === 'better' ? 'F1' : [],
    gainIn(valuesOf) ? 'the confidence of values' : [],
    gainIn((one) => [recordOf(one)]) ? 'the chance of records' : [],
  ].flat();
  const records = learnt.map(recordOf);
  const recordsRight = rounded(sumOf(records, ({ right }) => right) / sumOf(records, ({ of }) => of));
  return { recordsRight, without: qualityOf(without), with: qualityOf(learnt), gains };
}

function qualityOf(all: Outcome[]): NonNullable<Profile['heldOut']>['with'] {
  const values = all.flatMap(valuesOf);
  const auroc = aurocOf(values);
  return {
    f1: rounded(scoreOf(all.map(({ leaves }) => tallyOf(leaves))).f1),
    auroc: auroc && rounded(auroc),
    fieldError: rounded(calibrationErrorOf(values)),
    recordError: rounded(calibrationErrorOf(all.map(recordOf))),
  };
}

function valuesOf({ fields, leaves }: Outcome): Rated[] {
  return leaves.flatMap(({ kind, path }) =>
    kind === 'missing'
      ? []
      : { confidence: own(fields, path)?.confidence ?? 0, right: Number(kind === 'right'), of: 1 },
  );
}

function recordOf({ chance, leaves, weight }: Outcome): Rated {
  return { confidence: chance, right: isRight(leaves) ? weight : 0, of: weight };
}

/** Brier's score. */
function lossOf(all: Rated[]): number {
  return sumOf(all, ({ confidence, right, of }) => (confidence - right / of) ** 2) / (all.length || 1);
}

function isClearGain(gains: number[]): boolean {
  const mean = sumOf(gains, (gain) => gain) / gains.length;
  const variance = sumOf(gains, (gain) => (gain - mean) ** 2) / (gains.length - 1);
  return mean > CLEAR_GAIN * Math.sqrt(variance / gains.length);
}

/** Cases of the same score are counted together, which keeps a profile small. */
export function checksOf(labels: { score: number; isRight: boolean; weight: number }[]): Profile['checks'] {
  return [...groupBy(labels, ({ score }) => score)]
    .sort(([one], [other]) => other - one)
    .map(([score, all]) => ({
      score,
      cases: all.length,
      wrong: all.filter((label) => !label.isRight).length,
      weight: rounded(sumOf(all, ({ weight }) => weight)),
    }));
}
