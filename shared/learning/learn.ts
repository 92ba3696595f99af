import type { VoteOptions } from '../consensus/types.ts';
import { digestOf } from '../digest.ts';
import { TercetError } from '../errors.ts';
import { compareText, sumOf } from '../lists.ts';
import { isSameValue } from '../review/decisions.ts';
import { compare } from '../scoring/compare.ts';
import { tallyOf } from '../scoring/score.ts';
import { calibrated, chanceOfBeingRight, type Voted } from './calibrate.ts';
import { type LabelledCase, voteOn } from './cases.ts';
import { onGrid } from './cut-off.ts';
import { isRight } from './fields.ts';
import { fitCalibration, type Judged } from './fit.ts';
import { checksOf, compareOutcomes, type Outcome } from './held-out.ts';
import { meritsOf, rankModels } from './models.ts';
import { AS_IT_IS, choosePanel, type Panel, panelsOf } from './panel.ts';
import { type Profile, trustingOptions } from './profile.ts';

const FOLDS = 5;
/** With fewer, nothing can be held out. */
const FEWEST_CASES = 6;

export interface LearningOptions {
  /** How the answers are voted on. */
  vote?: VoteOptions;
  /** Dotted paths. */
  critical?: string[];
  /** They have no right record to learn from, but a cut-off must reckon with them. */
  rejected?: { voted: Voted; weight: number }[];
}

/** A profile from labelled cases, with what it gains on cases that it has not seen. See docs/learning.md. */
export function learnProfile(
  cases: LabelledCase[],
  { vote = {}, critical, rejected = [] }: LearningOptions = {},
): Profile {
  if (cases.length === 0) throw new TercetError('usage', 'There are no cases to learn from.');
  const merits = cases.map(meritsOf);
  const known = cases.map(() => new Map<string, Judged>());
  function judge(at: number, models: Profile['models']): Judged {
    const one = cases[at] as LabelledCase;
    const isAsItWas = !trustingOptions({ models }, 0).trust && Object.values(models).every(({ ask }) => ask);
    // Trust acts almost only by its order, so a vote is not repeated for a slightly different one.
    const key = isAsItWas
      ? ''
      : Object.entries(models)
          .map(([name, { ask }]) => `${ask} ${name}`)
          .join();
    const seen = known[at]?.get(key);
    if (seen) return seen;
    const voted = (isAsItWas && one.voted) || voteAgain(one, vote, { models });
    const judged = { voted, leaves: compare(voted.data, one.gold), merits: merits[at] ?? [] };
    known[at]?.set(key, judged);
    return judged;
  }

  const all = [...cases.keys()];
  // Not in turn, since a file's order may have a rhythm.
  const shuffled = all
    .map((at) => ({ at, lot: digestOf(at) }))
    .sort((one, other) => compareText(one.lot, other.lot))
    .map(({ at }) => at);
  const folds = Array.from({ length: cases.length < FEWEST_CASES ? 0 : FOLDS }, (_, fold) => {
    const [seen, unseen] = [
      shuffled.filter((_, turn) => turn % FOLDS !== fold),
      shuffled.filter((_, turn) => turn % FOLDS === fold),
    ];
    return { seen, unseen, ranked: rankModels(seen.map((at) => merits[at] ?? [])) };
  });
  const ranked = rankModels(merits);
  const talliesOf = (panel: Panel) =>
    folds.flatMap((fold) => fold.unseen.map((at) => tallyOf(judge(at, panel(fold.ranked)).leaves)));
  const panel = folds.length > 0 ? choosePanel(panelsOf(Object.keys(ranked).length), talliesOf) : AS_IT_IS;
  const fit = (some: number[], models: Profile['models']) =>
    fitCalibration(
      some.map((at) => judge(at, models)),
      models,
      critical,
    );

  const heldOut = folds.flatMap((fold) => {
    const calibration = fit(fold.seen, panel(fold.ranked));
    return fold.unseen.map((at) => {
      const [plain, { voted, leaves }] = [judge(at, AS_IT_IS(ranked)), judge(at, calibration.models)];
      const [learnt, weight] = [calibrated(voted, calibration), cases[at]?.weight ?? 1];
      return {
        without: { fields: plain.voted.fields, leaves: plain.leaves, chance: meanConfidenceOf(plain), weight },
        with: {
          fields: learnt.fields,
          leaves,
          chance: chanceOfBeingRight(learnt, calibration),
          weight,
        } satisfies Outcome,
        label: {
          score: onGrid(chanceOfBeingRight(learnt, calibration, critical)),
          isRight: isRight(leaves, critical),
          weight,
        },
      };
    });
  });
  const calibration = fit(all, panel(ranked));
  const refused = rejected.map(({ voted, weight }) => {
    const score = onGrid(chanceOfBeingRight(calibrated(voted, calibration), calibration, critical));
    return { score, isRight: false, weight };
  });
  return {
    profile: 1,
    cases: cases.length,
    heldOut:
      heldOut.length > 0
        ? compareOutcomes(
            heldOut.map((one) => one.without),
            heldOut.map((one) => one.with),
          )
        : null,
    ...calibration,
    checks: checksOf([...heldOut.map(({ label }) => label), ...refused]),
  };
}

/** A job's own vote knew the document better, so it stays where the new one comes to the same. */
function voteAgain(one: LabelledCase, options: VoteOptions, panel: Pick<Profile, 'models'>): Voted {
  const voted = voteOn(one, options, panel);
  const asksAll = Object.values(panel.models).every(({ ask }) => ask);
  return one.voted && (one.text === undefined || (asksAll && isSameValue(voted.data, one.voted.data)))
    ? one.voted
    : voted;
}

/** What users have had to go by without a profile. */
function meanConfidenceOf({ voted: { fields } }: Judged): number {
  const reports = Object.values(fields);
  return sumOf(reports, ({ confidence }) => confidence) / (reports.length || 1);
}
