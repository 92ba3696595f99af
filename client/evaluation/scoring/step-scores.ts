import { addTo, groupBy } from '../../../shared/lists.ts';
import { intervalOf, leadOf } from '../../../shared/scoring/bootstrap.ts';
import type { Leaf } from '../../../shared/scoring/compare.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';
import type { StepEvaluation, Tally } from '../types.ts';

export interface ScoredRevision {
  model: string;
  alone: Tally;
  cost: number | null;
}

/** Gathers one step's counts, case by case. */
export class StepScores {
  private readonly cases: Tally[] = [];
  private readonly fields = new Map<string, Tally[]>();
  private readonly revisions = new Map<string, { alone: Tally; voted: Tally; cost: number | null }[]>();

  constructor(private readonly name: string) {}

  add(leaves: Leaf[], revisions: ScoredRevision[]): void {
    const voted = tallyOf(leaves);
    this.cases.push(voted);
    for (const [field, own] of groupBy(leaves, (leaf) => leaf.field)) addTo(this.fields, field, tallyOf(own));
    for (const { model, alone, cost } of revisions) addTo(this.revisions, model, { alone, cost, voted });
  }

  evaluation(): StepEvaluation {
    const { name, cases } = this;
    const fields = [...this.fields].map(([field, tallies]) => ({ field, ...scoreOf(tallies) }));
    const models = [...this.revisions].map(([model, asked]) => {
      const [alone, voted] = [asked.map((one) => one.alone), asked.map((one) => one.voted)];
      const cost = totalOf(asked.map((one) => one.cost));
      return { model, cases: asked.length, score: scoreOf(alone), lead: leadOf(voted, alone), cost };
    });
    return { name, cases: cases.length, score: scoreOf(cases), interval: intervalOf(cases), fields, models };
  }
}

/** Unknown when any part is. */
export function totalOf(amounts: (number | null)[]): number | null {
  return amounts.reduce((total, amount) => (total === null || amount === null ? null : total + amount), 0);
}
