import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { groupBy, sumOf } from '../../shared/consensus/arithmetic.ts';
import { assign } from '../../shared/consensus/assignment.ts';
import type { Answer } from '../../shared/consensus/types.ts';
import { isObject, type Json, own, pointerTo } from '../../shared/json/json.ts';

/** A line of a set's cases.jsonl: recorded answers of real models, and the right record. */
export interface Case {
  text: string | null;
  gold: Json;
  answers: (Answer & { run?: string })[];
}

export interface CorpusSet {
  name: string;
  cases: Case[];
}

/** Who sits on a panel, counted from its first member. */
const SEATS = [0, 1, 3, 2, 4];

/** The sets whose folders the command line names. */
export function readSets(): CorpusSet[] {
  const folders = process.argv.slice(2);
  if (folders.length === 0) throw new Error('Name the folders of the sets, each with a cases.jsonl.');
  return folders.map((folder) => {
    const lines = readFileSync(join(folder, 'cases.jsonl'), 'utf8').split('\n').filter(Boolean);
    return { name: basename(folder), cases: lines.map((line): Case => JSON.parse(line)) };
  });
}

/** One panel led by each model: the cases that all its members answered, with their answers only. */
export function panelsOf({ cases }: CorpusSet, size: number): Case[][] {
  const nameOf = ({ model, run }: Case['answers'][number]): string => `${model} ${run}`;
  const voters = cases.reduce((a, b) => (b.answers.length > a.answers.length ? b : a)).answers.map(nameOf);
  const seats = SEATS.filter((seat) => seat < voters.length).slice(0, size);
  if (seats.length < size) return [];
  return voters.map((_, first) => {
    const members = seats.map((seat) => voters[(first + seat) % voters.length]);
    return cases
      .map((each) => ({ ...each, answers: members.flatMap((name) => each.answers.filter((a) => nameOf(a) === name)) }))
      .filter(({ answers }) => answers.length === size);
  });
}

/** A leaf as it is scored: trimmed and without case. Blank ones do not count. */
function scored(value: Json | undefined): string {
  return value === undefined || typeof value === 'object' ? '' : String(value).trim().toLowerCase();
}

/** The pointers of the leaves that are scored. */
export function leafPaths(value: Json, path = ''): string[] {
  if (!Array.isArray(value) && !isObject(value)) return scored(value) ? [path] : [];
  return Object.entries(value).flatMap(([key, child]) => leafPaths(child, pointerTo(path, key)));
}

/** The pointers of the leaves that the gold has too. Items pair up one to one, in any order. */
export function rightPaths(value: Json, gold: Json | undefined, path = ''): string[] {
  if (Array.isArray(value) && Array.isArray(gold)) {
    const offers = value.map((item) =>
      gold.map((wanted, column) => ({ column, gain: rightPaths(item, wanted).length })).filter(({ gain }) => gain > 0),
    );
    const partners = assign(offers);
    return value.flatMap((item, row) => rightPaths(item, gold[partners[row] ?? -1], pointerTo(path, row)));
  }
  if (isObject(value) && isObject(gold)) {
    return Object.entries(value).flatMap(([key, child]) => rightPaths(child, own(gold, key), pointerTo(path, key)));
  }
  return scored(value) && scored(value) === scored(gold) ? [path] : [];
}

export function f1(records: { data: Json; gold: Json }[]): number {
  const right = sumOf(records, ({ data, gold }) => rightPaths(data, gold).length);
  return (2 * right) / sumOf(records, ({ data, gold }) => leafPaths(data).length + leafPaths(gold).length);
}

/** The chance that a right leaf has a higher confidence than a wrong one. */
export function auroc(leaves: { confidence: number; right: boolean }[]): number {
  let [wins, rights, wrongs] = [0, 0, 0];
  for (const [, equals] of [...groupBy(leaves, ({ confidence }) => confidence)].sort(([a], [b]) => a - b)) {
    const right = sumOf(equals, (leaf) => Number(leaf.right));
    const wrong = equals.length - right;
    wins += right * (wrongs + wrong / 2);
    rights += right;
    wrongs += wrong;
  }
  return wins / (rights * wrongs);
}

export function mean(values: number[]): number {
  return sumOf(values, (value) => value) / values.length;
}

/** Prints a column for each set and one for their mean. */
export function printTable(sets: CorpusSet[], rows: Record<string, number[]>): void {
  const names = [...sets.map(({ name }) => name), 'mean'];
  const cells = (values: number[]): Record<string, number> =>
    Object.fromEntries([...values, mean(values)].map((value, index) => [names[index], Number(value.toFixed(3))]));
  console.table(Object.fromEntries(Object.entries(rows).map(([label, values]) => [label, cells(values)])));
}
