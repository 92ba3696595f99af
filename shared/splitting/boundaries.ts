import { someOf } from '../lists.ts';
import type { SplitStep } from '../pipeline/steps.ts';
import type { Field, Schema } from '../schema/model.ts';

/** Where a bundle is cut. Each of its pages is in one part, or is left out. */
export type Boundaries = { parts: PartPages[]; leftOut?: number[] | null };
export type PartPages = { firstPage: number; lastPage: number; kind?: string | null };

const MOST_LISTED = 20;

export function pageField(name: string): Field {
  return { name, shape: { kind: 'integer' }, required: true };
}

/** None for a step without kinds. */
export function kindFields(kinds: SplitStep['kinds']): Field[] {
  const values = Object.keys(kinds ?? {});
  return values.length > 0 ? [{ name: 'kind', shape: { kind: 'enum', values, nullable: true }, required: true }] : [];
}

export function boundariesSchema({ kinds }: SplitStep): Schema {
  const part = [pageField('firstPage'), pageField('lastPage'), ...kindFields(kinds)];
  const fields: Field[] = [
    { name: 'parts', shape: { kind: 'list', item: { kind: 'object', fields: part } }, required: true },
    { name: 'leftOut', shape: { kind: 'list', item: { kind: 'integer' } }, required: false },
  ];
  return { root: { kind: 'object', fields }, definitions: {} };
}

/** The step's value as the steps after it see it. It has no pages, so that a part stays the same when it moves. */
export function valueOfPart({ kinds }: SplitStep, part: PartPages | undefined): { kind?: string | null } {
  return kinds ? { kind: part?.kind ?? null } : {};
}

/** What keeps a reviewer's boundaries from accounting for each of the pages that the voted ones have. */
export function boundaryProblems(voted: Boundaries, edited: Boundaries): { pointer: string; message: string }[] {
  const count = Math.max(voted.parts.at(-1)?.lastPage ?? 0, ...(voted.leftOut ?? []));
  const problems: ReturnType<typeof boundaryProblems> = [];
  const placed = new Set<number>();
  function place(pointer: string, first: number, last: number): void {
    if (first < 1 || last > count) problems.push({ pointer, message: `the pages go from 1 to ${count}` });
    else if (last < first) problems.push({ pointer, message: 'its last page comes before its first' });
    else {
      const pages = Array.from({ length: last - first + 1 }, (_, index) => first + index);
      const twice = pages.find((page) => placed.has(page));
      if (twice) problems.push({ pointer, message: `page ${twice} is in another part already` });
      for (const page of pages) placed.add(page);
    }
  }
  for (const [index, { firstPage, lastPage }] of edited.parts.entries()) {
    if (firstPage < (edited.parts[index - 1]?.firstPage ?? firstPage)) {
      problems.push({ pointer: `/parts/${index}`, message: 'the parts must be in the order of their pages' });
    }
    place(`/parts/${index}`, firstPage, lastPage);
  }
  for (const [index, page] of (edited.leftOut ?? []).entries()) place(`/leftOut/${index}`, page, page);
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((page) => !placed.has(page));
  if (problems.length > 0 || missing.length === 0) return problems;
  return [{ pointer: '/parts', message: `no part has ${listPages(missing)}. Widen a part, or list it in leftOut` }];
}

export function listPages(numbers: number[]): string {
  return `${numbers.length > 1 ? 'pages' : 'page'} ${someOf(numbers, MOST_LISTED)}`;
}
