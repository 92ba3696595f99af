// What a profile makes of a vote's figures. It needs only what a job stores, so it works for chunks and levels too.
import { rounded } from '../consensus/confidence.ts';
import type { Dispute, FieldReport } from '../consensus/types.ts';
import type { Chances, StageSuccess } from '../jobs/results.ts';
import { type Json, own } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import { sumOf } from '../lists.ts';
import { isSameValue } from '../review/decisions.ts';
import { fieldOf, isAbout, isSameFields } from './fields.ts';
import { logit, sigmoid } from './logistic.ts';
import type { Line, Profile } from './profile.ts';

/** A record, and how its vote went. */
export interface Voted {
  data: Json;
  fields: Record<string, FieldReport>;
  dissent: Dispute[];
}

export type ValueCalibration = Pick<Profile, 'models' | 'values' | 'fields'>;

/** The log-odds about which a slope turns, so that it is apart from the shift. */
export const PIVOT = 2;
/** For values that are missing and that no answer hints at. */
const UNSEEN_HAZARD = 0.02;
/** For a value that the vote has left out, if all but its own answers had had it. */
const LEFT_OUT_HAZARD = 0.6;
const UNLEARNT_LINE: Line = { shift: 0, slope: 1 };

export const isBlank = (value: Json | undefined): boolean => String(value ?? '').trim() === '';

/** For each value that is not blank: its field, its unlearnt log-odds, and whether the better models are for it. */
export function valuesIn(
  voted: Voted,
  { models, fields }: Omit<ValueCalibration, 'values'>,
): { pointer: string; field: string; odds: number; backing: number }[] {
  const differing = new Map(voted.dissent.map(({ path, candidates }) => [path, candidates]));
  return Object.entries(voted.fields).flatMap(([pointer, { confidence, edited }]) => {
    const [value, field] = [valueAt(voted.data, pointer), fieldOf(pointer)];
    if (isBlank(value) || edited) return [];
    const merit = (model: string): number | undefined =>
      own(own(fields, field)?.models ?? {}, model) ?? own(models, model)?.f1;
    const sides = (differing.get(pointer) ?? []).flatMap(({ value: said, models: names = [] }) =>
      names.flatMap((name) =>
        merit(name) === undefined ? [] : { odds: logit(merit(name) ?? 0), isFor: isSameValue(said, value) },
      ),
    );
    const mean = sumOf(sides, ({ odds }) => odds) / (sides.length || 1);
    const backing = sumOf(sides, ({ odds, isFor }) => (isFor ? odds - mean : 0)) / Math.sqrt(sides.length || 1);
    return { pointer, field, odds: logit(confidence), backing };
  });
}

export function calibrated(voted: Voted, profile: ValueCalibration): Voted {
  const { shift, slope, backing: weight } = profile.values;
  const fields = { ...voted.fields };
  for (const { pointer, field, odds, backing } of valuesIn(voted, profile)) {
    const learnt = PIVOT + slope * (odds - PIVOT) + shift + (own(profile.fields, field)?.shift ?? 0) + weight * backing;
    fields[pointer] = { ...(fields[pointer] as FieldReport), confidence: rounded(sigmoid(learnt)) };
  }
  return { ...voted, fields };
}

/**
 * Grows as it gets likelier that these fields, or all, have no wrong and no missing value. It is the logarithm of one over the
 * number of faults to expect, which for one sure value is its log-odds. Faults come together, so it falls more slowly than a product would.
 */
export function soundnessOf({ data, fields, dissent }: Voted, paths?: string[]): number {
  const reports = Object.entries(fields).filter(([pointer]) => isAbout(paths, pointer));
  const asked = Math.max(1, Object.values(fields)[0]?.of ?? 0);
  const leftOut = dissent.flatMap(({ path, candidates }) => {
    const value = valueAt(data, path);
    const isOpen = Array.isArray(value) || (isBlank(value) && !own(fields, path)?.edited);
    return isOpen && isAbout(paths, path) ? candidates.filter((candidate) => !isBlank(candidate.value)) : [];
  });
  const doubt = sumOf(
    reports,
    ([pointer, { confidence }]) =>
      (isBlank(valueAt(data, pointer)) ? BLANK_SHARE : 1) * -Math.log(Math.max(confidence, 0.01)),
  );
  return -Math.log(UNSEEN_HAZARD + doubt + LEFT_OUT_HAZARD * sumOf(leftOut, ({ votes }) => Math.min(1, votes / asked)));
}

/** A blank that all answers agree on is seldom wrong, though no evidence can raise its confidence. */
const BLANK_SHARE = 0.25;

/** The chance that these fields, or all, have no wrong and no missing value. Without a profile it only ranks records. */
export function chanceOfBeingRight(
  voted: Voted,
  profile: Pick<Profile, 'records' | 'critical'> | undefined,
  paths?: string[],
): number {
  const { records, critical } = profile ?? {};
  const { shift, slope } =
    (paths ? (isSameFields(paths, critical?.fields) ? critical : undefined) : records) ?? UNLEARNT_LINE;
  return rounded(sigmoid(shift + slope * soundnessOf(voted, paths)));
}

/** A record's figures under a profile. Its confidence moves as the mean of its values' does. */
export function underProfile(
  voted: Voted,
  confidence: number,
  profile: Profile,
): { fields: Voted['fields']; confidence: number } & Chances {
  const learnt = calibrated(voted, profile);
  const [before, after] = [voted, learnt].map(({ fields }) =>
    sumOf(Object.values(fields), (report) => report.confidence),
  );
  return {
    fields: learnt.fields,
    confidence: rounded(Math.min(1, before ? (confidence * (after ?? 0)) / before : confidence)),
    ...chancesOf(learnt, profile),
  };
}

export function chancesOf(voted: Voted, profile: Profile): Chances {
  const { fields } = profile.critical ?? {};
  const critical = fields && { fields, probabilityCorrect: chanceOfBeingRight(voted, profile, fields) };
  return { probabilityCorrect: chanceOfBeingRight(voted, profile), ...(critical && { critical }) };
}

export function votedIn({
  value,
  details: { fields = {}, dissent = [] },
}: Pick<StageSuccess, 'value' | 'details'>): Voted {
  return { data: value, fields, dissent };
}
