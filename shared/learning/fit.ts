import { rounded } from '../consensus/confidence.ts';
import { groupBy, sumOf } from '../lists.ts';
import type { Leaf } from '../scoring/compare.ts';
import { calibrationErrorOf } from '../scoring/ranking.ts';
import { calibrated, PIVOT, soundnessOf, type Voted, valuesIn } from './calibrate.ts';
import { isRight } from './fields.ts';
import { fitLogistic, type Observation, sigmoid } from './logistic.ts';
import { type Merits, reliabilityByField } from './models.ts';
import type { Line, Profile } from './profile.ts';

/** A vote, held against its gold. */
export interface Judged {
  voted: Voted;
  leaves: Leaf[];
  merits: Merits;
}

export type Calibration = Pick<Profile, 'models' | 'values' | 'fields' | 'records' | 'critical'>;

/** How far each part of a calibration may lie from the unlearnt one, in log-odds, and how many standard errors are noise. */
export const PRIORS = {
  shift: { spread: 1, noise: 2.5 },
  grossShift: { spread: 1.5, noise: 1.8 },
  slope: { spread: 0.3, noise: 2.5 },
  backing: { spread: 0.5, noise: 2 },
  field: { spread: 1, noise: 1.5 },
  recordShift: { spread: 1.5, noise: 0 },
  recordSlope: { spread: 0.3, noise: 1 },
};
/** Confidences that are on the whole this near to the truth are only reordered. Moving them all would mostly add noise. */
const TOLERATED_ERROR = 0.06;
/** Beyond this gap between the mean confidence and the share that is right, leaving it costs more than a needless shift would. */
const GROSS_GAP = 0.09;
const FLATTEST = 0.2;
/** A field of a single case may be no field of the schema, but a key of a map. */
const FEWEST_CASES_OF_FIELD = 2;

/**
 * Whether a case was reviewed depends only on its figures, so the chance of being right at given figures needs no weights.
 * @param critical gets a calibration of its own.
 */
export function fitCalibration(cases: Judged[], models: Profile['models'], critical?: string[]): Calibration {
  const reliability = reliabilityByField(
    cases.map(({ merits }) => merits),
    models,
  );
  const given = cases.flatMap(({ leaves }, at) =>
    leaves.flatMap((leaf) => (leaf.kind === 'missing' ? [] : { ...leaf, at })),
  );
  const known = [...groupBy(given, ({ field }) => field)].filter(
    ([, all]) => new Set(all.map(({ at }) => at)).size >= FEWEST_CASES_OF_FIELD,
  );
  const fields = Object.fromEntries(
    known.map(([field, all]) => {
      const right = all.filter(({ kind }) => kind === 'right').length;
      return [field, { values: all.length, right, shift: 0, models: reliability.get(field) ?? {} }];
    }),
  );

  const observations = cases.flatMap((one, at) => observationsOf(one, at, { models, fields }));
  const weights = fitValues(observations);
  for (const [field, entry] of Object.entries(fields)) entry.shift = rounded(weights.get(`field ${field}`) ?? 0);
  const values = { ...lineOf(weights), backing: rounded(weights.get('backing') ?? 0) };

  const learnt = cases.map(({ voted, leaves }) => ({ voted: calibrated(voted, { models, values, fields }), leaves }));
  function fitRecords(paths?: string[]): Line {
    const records = learnt.map(({ voted, leaves }, group): Observation => {
      const offset = soundnessOf(voted, paths);
      return {
        offset,
        features: [
          ['shift', 1],
          ['slope', offset],
        ],
        isRight: isRight(leaves, paths),
        group,
      };
    });
    return lineOf(fitLogistic(records, (name) => (name === 'shift' ? PRIORS.recordShift : PRIORS.recordSlope)));
  }
  return {
    models,
    values,
    fields,
    records: fitRecords(),
    ...(critical && { critical: { fields: critical, ...fitRecords(critical) } }),
  };
}

function fitValues(observations: Observation[]): Map<string, number> {
  const rated = observations.map(({ offset, isRight: right }) => ({
    confidence: sigmoid(offset),
    right: Number(right),
    of: 1,
  }));
  const gap = Math.abs(sumOf(rated, ({ confidence, right }) => confidence - right)) / rated.length;
  const isOff = calibrationErrorOf(rated) > TOLERATED_ERROR;
  return fitLogistic(observations, (name) => {
    const kind = name.split(' ')[0] as keyof typeof PRIORS;
    const prior = kind === 'shift' && gap > GROSS_GAP ? PRIORS.grossShift : PRIORS[kind];
    const isKept = !isOff && (kind === 'shift' || kind === 'slope');
    return {
      ...prior,
      ...(isKept && { noise: Infinity }),
      role: kind === 'shift' ? 'level' : kind === 'field' ? 'part' : undefined,
    };
  });
}

function observationsOf(
  { voted, leaves }: Judged,
  group: number,
  known: Pick<Profile, 'models' | 'fields'>,
): Observation[] {
  const right = new Set(leaves.flatMap(({ kind, path }) => (kind === 'right' ? path : [])));
  const values = valuesIn(voted, known);
  return values.map(({ pointer, field, odds, backing }) => ({
    offset: odds,
    features: [
      ['shift', 1],
      ['slope', odds - PIVOT],
      ['backing', backing],
      [`field ${field}`, Number(Object.hasOwn(known.fields, field))],
    ],
    isRight: right.has(pointer),
    group,
  }));
}

function lineOf(weights: Map<string, number>): Line {
  return {
    shift: rounded(weights.get('shift') ?? 0),
    slope: rounded(Math.max(FLATTEST, 1 + (weights.get('slope') ?? 0))),
  };
}
