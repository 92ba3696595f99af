import type { Span } from '../consensus/types.ts';

const WORDS: [exponent: number, words: string][] = [
  [3, "thousands?|tausend|tsd|milliers|miles|migliaia|duizend|'?000'?s?|k"],
  [5, 'lakhs?|lacs'],
  [6, 'millions?|millionen|millones|milioni|miljoen|mio|mn|mm(?<=MM)|m'],
  [7, 'crores?'],
  [9, 'billions?|milliarden?|milliards?|mrd|bn|b'],
  [12, 'trillions?|tn'],
];
const ANY = WORDS.map(([, words]) => `(${words})`).join('|');
const SUFFIX = new RegExp(`^\\s?(?:${ANY})(?![\\p{L}\\d])`, 'iu');
const CURRENCY = String.raw`(?:\p{Sc}|USD|EUR|GBP|CHF)`;
/** `in thousands`, `in € Mio.`, `($000)`, `(USD m)`, `millions of dollars`. */
const STATEMENT = new RegExp(
  String.raw`(?:\b(?:in|en) (?:${CURRENCY} ?)?(?![kmb]\b|mm\b|miles\b(?! de)|000)|(?<!\d ?)${CURRENCY} ?|\((?=millions|thousands|billions))(?:${ANY})(?![\p{L}\d]|[.,]\d)|\bT(?:EUR|€)`,
  'giu',
);
/** A table, with some room for its continuation. A statement at the head of a text holds for all of it. */
const REACH = 12_000;
const HEAD = 2000;

function exponentOf(match: RegExpMatchArray): number {
  return WORDS[match.slice(1).findIndex(Boolean)]?.[0] ?? 3;
}

/** A scale that follows a number, as in `2.5 million` and `19%`. */
export function suffixAt(text: string, offset: number): { exponent: number; length: number } | undefined {
  if (text[offset] === '\n') return undefined;
  const after = text.slice(offset, offset + 12);
  const percent = /^\s?(?:%|per ?cent)/.exec(after);
  if (percent) return { exponent: -2, length: percent[0].length };
  const scale = SUFFIX.exec(after);
  // With a space, a single letter is a unit: 5 m, 36 K.
  return scale && !/^\s(?:\p{L}|'?000.*)$|^'?000/u.test(scale[0])
    ? { exponent: exponentOf(scale), length: scale[0].length }
    : undefined;
}

/** Words that give a scale to the figures after them. */
export interface StatedScale extends Span {
  exponent: number;
  /** Where it ceases to hold. */
  until: number;
}

export function statedScalesIn(text: string): StatedScale[] {
  return [...text.matchAll(STATEMENT)].map((match) => ({
    start: match.index + Number(match[0].startsWith('(')),
    end: match.index + match[0].length,
    exponent: exponentOf(match),
    until: match.index < HEAD ? text.length : match.index + REACH,
  }));
}
