import { leadOf } from '../scoring/bootstrap.ts';
import type { Tally } from '../scoring/types.ts';
import type { Profile } from './profile.ts';

type Models = Profile['models'];

/** A way to vote, given the models' ranks. */
export type Panel = (ranked: Models) => Models;

/** Fewer cases cannot show that a model is of no use. */
const FEWEST_TO_DROP = 20;
const SIZES = [5, 3];

const changing =
  (change: (rank: number) => Partial<Models[string]>): Panel =>
  (ranked) =>
    Object.fromEntries(Object.entries(ranked).map(([name, model], rank) => [name, { ...model, ...change(rank) }]));

export const AS_IT_IS = changing(() => ({ trust: 1 }));
const TRUSTING = changing(() => ({}));

/** Those worth trying on so many models. None has fewer than three, since confidence comes from their agreement. */
export function panelsOf(models: number): Panel[] {
  const smaller = SIZES.filter((size) => size < models).map((size) => changing((rank) => ({ ask: rank < size })));
  return models > 1 ? [AS_IT_IS, TRUSTING, ...smaller] : [AS_IT_IS];
}

/**
 * Trust is used unless the cases speak against it, as it has little room to do harm. Models are left out only if the cases show
 * that this loses nothing.
 * @param talliesOf gives a panel's results on cases that did not rank its models.
 */
export function choosePanel(
  [plain = AS_IT_IS, trusting, ...smaller]: Panel[],
  talliesOf: (panel: Panel) => Tally[],
): Panel {
  if (!trusting || leadOf(talliesOf(trusting), talliesOf(plain)).verdict === 'worse') return plain;
  const all = talliesOf(trusting);
  const losesNothing = (panel: Panel): boolean => (leadOf(talliesOf(panel), all).interval?.[0] ?? -1) >= 0;
  return (all.length >= FEWEST_TO_DROP && smaller.findLast(losesNothing)) || trusting;
}
