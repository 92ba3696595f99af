import { sumOf } from '../../../shared/lists.ts';
import { type Case, type CaseSet, readSets } from './sets.ts';

/** The default `revisions`, for which the figures are given. */
export const PANEL_SIZE = 3;
/** The members of a panel, counted from the first. */
const MEMBER_OFFSETS = [0, 1, 3, 2, 4];

export function readSetsWithPanels(): CaseSet[] {
  return readSets().filter((set) => {
    const hasPanels = panelsOf(set, PANEL_SIZE).length > 0;
    if (!hasPanels) console.error(`${set.name} is left out: no case has ${PANEL_SIZE} answers.`);
    return hasPanels;
  });
}

/** One panel led by each model: the cases that all its members answered, with their answers only. */
export function panelsOf({ cases }: CaseSet, size: number): Case[][] {
  const nameOf = ({ model, run }: Case['answers'][number]): string => `${model} ${run}`;
  const voters = cases.reduce((a, b) => (b.answers.length > a.answers.length ? b : a)).answers.map(nameOf);
  const offsets = MEMBER_OFFSETS.filter((offset) => offset < voters.length).slice(0, size);
  if (offsets.length < size) return [];
  return voters.map((_, first) => {
    const members = offsets.map((offset) => voters[(first + offset) % voters.length]);
    return cases
      .map((each) => ({ ...each, answers: members.flatMap((name) => each.answers.filter((a) => nameOf(a) === name)) }))
      .filter(({ answers }) => answers.length === size);
  });
}

export function mean(values: number[]): number {
  return sumOf(values, (value) => value) / values.length;
}

/** Prints a column for each set and one for their mean. */
export function printTable(sets: CaseSet[], rows: Record<string, number[]>): void {
  const names = [...sets.map(({ name }) => name), 'mean'];
  const cells = (values: number[]): Record<string, number> =>
    Object.fromEntries([...values, mean(values)].map((value, index) => [names[index], Number(value.toFixed(3))]));
  console.table(Object.fromEntries(Object.entries(rows).map(([label, values]) => [label, cells(values)])));
}
