import type { Answer, VoteOptions } from '../../../shared/consensus/types.ts';
import type { Json } from '../../../shared/json/json.ts';
import { voteOn } from '../../../shared/learning/cases.ts';
import { bestOf } from '../../../shared/lists.ts';
import { leadOf } from '../../../shared/scoring/bootstrap.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';
import type { PanelEvaluation, StepEvaluation } from '../types.ts';
import { totalOf } from './step-scores.ts';

/** A case with the answer of every revision, in their order. */
export interface PanelCase {
  gold: Json;
  text: string;
  answers: Answer[];
}

/** With fewer, an interval is too narrow to show that two panels are as good. */
const FEWEST_FOR_PANELS = 20;
/** A panel is as good as the best if it is shown to lose less F1 than this. */
export const MARGIN = 0.01;
/** Up to so many revisions, every panel is tried. */
const FEW = 4;
const SIZES = [1, 2, 3, 5, 7];

/** The whole panel, the best, and the cheapest that is as good. Votes are taken again, so it makes no call. */
export function panelsOf(
  cases: PanelCase[],
  revisions: StepEvaluation['models'],
  options: VoteOptions,
): PanelEvaluation[] {
  if (cases.length < FEWEST_FOR_PANELS || revisions.length < 2) return [];
  const tried = choicesAmong(revisions).map((members) => {
    const chosen = revisions.filter((_, at) => members.includes(at));
    const tallies = cases.map(({ gold, text, answers }) => {
      const voted = voteOn({ text, answers: answers.filter((_, at) => members.includes(at)) }, options, { models: {} });
      return tallyOf(compare(voted.data, gold));
    });
    return {
      models: chosen.map(({ model }) => model),
      score: scoreOf(tallies),
      cost: totalOf(chosen.map(({ cost }) => cost)),
      tallies,
    };
  });
  const isPriced = tried.every(({ cost }) => cost !== null);
  const thrift = ({ cost, models }: (typeof tried)[number]): number => (isPriced ? -(cost ?? 0) : -models.length);
  const best = bestOf(tried, ({ score }) => score.f1, thrift);
  const compared = tried.map((panel) => ({ ...panel, lead: leadOf(panel.tallies, best?.tallies ?? []) }));
  const cheapest = bestOf(
    compared.filter(({ lead }) => (lead.interval?.[0] ?? -1) > -MARGIN),
    thrift,
    ({ score }) => score.f1,
  );
  return compared.flatMap(({ tallies, ...panel }) => {
    const roles = {
      all: panel.models.length === revisions.length,
      best: tallies === best?.tallies,
      cheapest: tallies === cheapest?.tallies,
    };
    const held = (['all', 'best', 'cheapest'] as const).filter((role) => roles[role]);
    return held.length > 0 ? { ...panel, roles: held } : [];
  });
}

/** The whole panel comes first. Of many revisions, only the best and the cheapest few are tried together. */
function choicesAmong(revisions: StepEvaluation['models']): number[][] {
  const all = [...revisions.keys()];
  if (all.length <= FEW) {
    return Array.from({ length: 2 ** all.length - 1 }, (_, left) => all.filter((at) => !((left >> at) & 1)));
  }
  const by = (rank: (revision: StepEvaluation['models'][number]) => number): number[] =>
    revisions
      .map((revision, at) => ({ at, rank: rank(revision) }))
      .sort((one, other) => one.rank - other.rank)
      .map(({ at }) => at);
  const firsts = [by(({ score }) => -score.f1), by(({ cost }) => cost ?? 0)].flatMap((order) =>
    SIZES.map((size) => all.filter((at) => order.slice(0, size).includes(at))),
  );
  return [...new Map([all, ...firsts].map((members) => [members.join(), members])).values()];
}
