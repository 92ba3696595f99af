import { distance } from 'fastest-levenshtein';
import { LITTLE_WORDS } from './lexicon.ts';
import type { WeighedName } from './name-index.ts';

/** How far a word counts as found, where it is not there letter for letter. */
const CREDIT = { within: 0.8, initials: 0.85, initial: 0.5, shortened: 0.75, ending: 0.9, stem: 0.7 };
const SHORTEST_STEM = 4;
const LEAST_LIKENESS = 0.6;
/** A slip seldom changes how a word begins, as from North to South. */
const OTHER_START = 0.6;
/** Where a table has both of two like words, such as Iran and Iraq, the one is seldom a slip for the other. */
const BOTH_KNOWN = 0.4;

interface Side extends WeighedName {
  credits: number[];
}

/** For each word of two names, from 0 to 1: how far the other name has it, in any order and however it is written. */
export function align(one: WeighedName, other: WeighedName): [number[], number[]] {
  const sideOf = (name: WeighedName, { words }: WeighedName): Side => ({
    ...name,
    credits: name.words.map((word) => Number(words.includes(word))),
  });
  const [mention, row] = [sideOf(one, other), sideOf(other, one)];
  for (const find of [findJoined, findInitials]) {
    find(mention, row);
    find(row, mention);
  }
  findAlike(mention, row);
  return [mention.credits, row.credits];
}

function raise({ credits }: Side, at: number, credit: number): void {
  credits[at] = Math.max(credits[at] ?? 0, credit);
}

/** `Walmart` in `Wal Mart`, and `SR506` in `TXSR506B`. */
function findJoined(side: Side, other: Side): void {
  const whole = other.words.join('');
  const bounds = [0];
  for (const word of other.words) bounds.push((bounds.at(-1) as number) + word.length);
  const cutsNumber = (at: number): boolean => !bounds.includes(at) && /\d\d/.test(whole.slice(at - 1, at + 1));
  const covered = other.words.map(() => 0);
  for (const [at, word] of side.words.entries()) {
    const start = side.credits[at] === 1 || word.length < 2 ? -1 : whole.indexOf(word);
    const end = start + word.length;
    if (start < 0 || cutsNumber(start) || cutsNumber(end)) continue;
    const edges = Number(bounds.includes(start)) + Number(bounds.includes(end));
    const isCode = /\d/.test(
      whole.slice(
        bounds.findLast((bound) => bound <= start),
        bounds.find((bound) => bound >= end),
      ),
    );
    if (edges < 2 && word.length < (isCode ? 3 : 6 - 2 * edges)) continue;
    raise(side, at, edges === 2 ? 1 : CREDIT.within);
    for (const [index, { length }] of other.words.entries()) {
      const from = bounds[index] as number;
      covered[index] =
        (covered[index] as number) + Math.max(0, Math.min(end, from + length) - Math.max(start, from)) / length;
    }
  }
  for (const [index, share] of covered.entries()) raise(other, index, Math.min(1, share));
}

/** `IBM` for `International Business Machines`. */
function findInitials(side: Side, other: Side): void {
  const all = [...other.words.keys()];
  for (const places of [all.filter((at) => !LITTLE_WORDS.has(other.words[at] as string)), all]) {
    const initials = places.map((at) => other.words[at]?.[0]).join('');
    for (const [at, word] of side.words.entries()) {
      const start = side.credits[at] === 1 || word.length < 2 || /\d/.test(word) ? -1 : initials.indexOf(word);
      if (start < 0) continue;
      raise(side, at, CREDIT.initials);
      for (const place of places.slice(start, start + word.length)) raise(other, place, CREDIT.initials);
    }
  }
}

function findAlike(mention: Side, row: Side): void {
  const open = (side: Side): number[] => [...side.words.keys()].filter((at) => (side.credits[at] as number) < 1);
  const others = open(row);
  for (const at of open(mention)) {
    for (const index of others) {
      const credit = likenessOf(mention.words[at] as string, row.words[index] as string, mention.isKnown[at] === true);
      raise(mention, at, credit);
      raise(row, index, credit);
    }
  }
}

function likenessOf(one: string, other: string, areKnown: boolean): number {
  const [short, long] = one.length <= other.length ? [one, other] : [other, one];
  if (digitsOf(short) !== digitsOf(long) || short === long) return 0;
  if (long.startsWith(short)) {
    if (short.length === 1) return CREDIT.initial;
    return short.length >= 4 && long.length - short.length <= 2
      ? CREDIT.ending
      : short.length >= 3
        ? CREDIT.shortened
        : 0;
  }
  if (isSkeletonOf(short, long)) return CREDIT.shortened;
  const stem = Math.max(SHORTEST_STEM, Math.ceil(LEAST_LIKENESS * short.length));
  const byStem = long.startsWith(short.slice(0, stem)) && short.length > stem ? CREDIT.stem : 0;
  return Math.max(byStem, bySlips(short, long)) * (areKnown && long.length < 8 ? BOTH_KNOWN : 1);
}

function bySlips(short: string, long: string): number {
  if (short.length < LEAST_LIKENESS * long.length) return 0;
  const edits = distance(short, long);
  const isSwap = edits === 2 && [...short].sort().join() === [...long].sort().join();
  const likeness = 1 - (isSwap ? 1 : edits) / long.length;
  return likeness < LEAST_LIKENESS ? 0 : likeness * (short[0] === long[0] || edits === 1 ? 1 : OTHER_START);
}

/** As `Pkwy` is of `Parkway`. */
function isSkeletonOf(short: string, long: string): boolean {
  if (short.length < 2 || short[0] !== long[0] || /[aeiou\d]/.test(short.slice(1))) return false;
  let found = 0;
  for (const letter of long) if (letter === short[found]) found++;
  return found === short.length;
}

function digitsOf(word: string): string {
  return word.replace(/\D+/g, '');
}
