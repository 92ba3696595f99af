import { type Readings, readingsOf } from '../consensus/amounts.ts';
import { normalize } from '../consensus/characters.ts';
import type { Span } from '../consensus/types.ts';
import type { Spot } from './spot.ts';

/** A stretch of a text that can be read as an unsigned number. */
export interface NumberToken extends Span, Readings {}

const DIGITS = /\p{Nd}+(?:[.,'’٫٬．，]\p{Nd}+)*|(?<![\p{L}\p{Nd}.])\.\p{Nd}+/gu;
const SPACED = /(?<![\d.,])\d{1,3}(?:[ \u00a0\u2009\u202f]\d{3})+(?:[.,]\d+)?(?!\d)/g;
export const NUMBER_WORDS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');

export function numberTokensIn(text: string): NumberToken[] {
  const tokens: NumberToken[] = [];
  let hasSpaced = false;
  for (const { 0: digits, index: start } of text.matchAll(DIGITS)) {
    const end = start + digits.length;
    const { point, comma } = readingsOf(normalize(digits));
    if (point || comma) tokens.push({ start, end, point, comma });
    const isInRow = digits.includes(',') && (text[start - 1] === ',' || /^,\S/.test(text.slice(end, end + 2)));
    if (isInRow || !(point || comma)) tokens.push(...cellsOf(digits, start));
    hasSpaced ||= /^\s\d{3}/.test(text.slice(end, end + 4));
  }
  for (const { 0: digits, index: start } of hasSpaced ? text.matchAll(SPACED) : []) {
    tokens.push({ start, end: start + digits.length, ...readingsOf(normalize(digits)) });
  }
  return tokens;
}

/** The numbers in a row of a CSV file, or the parts of a date. */
function cellsOf(digits: string, offset: number): NumberToken[] {
  return [...digits.matchAll(digits.includes(',') ? /[^,]+/g : /\d+/g)].map(({ 0: cell, index }) => {
    const { point } = readingsOf(cell);
    return { start: offset + index, end: offset + index + cell.length, point, comma: point };
  });
}

/** The decimal mark that a text uses, by the numbers that can be read in only one way. Some texts have none, or both. */
export function decimalMarkOf(text: string, tokens: NumberToken[]): keyof Readings | undefined {
  const votes = { point: 0, comma: 0 };
  for (const { start, end, point, comma } of tokens) {
    if (Boolean(point) === Boolean(comma)) continue;
    // Clauses, versions and lists such as 1,2 look like decimals in any language.
    votes[point ? 'point' : 'comma'] += /[.,].*[.,]|[.,]\d\d$/.test(text.slice(start, end)) ? 1 : 0.25;
  }
  return votes.point > 3 * votes.comma ? 'point' : votes.comma > 3 * votes.point ? 'comma' : undefined;
}

const LETTER = String.raw`[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]`;
const AFTER_CURRENCY = new RegExp(`(?<!${LETTER}|\\d)(?:[xX]|RM|R[sp]?|[Kk]r|[A-Z]{3})-?$`, 'u');
const CODE_BEFORE = new RegExp(String.raw`(?:${LETTER}[-_]?|\d[./:]|\^\(?)$`, 'u');
const CODE_AFTER = new RegExp(String.raw`^(?:(?![xX]\d|[mf]t?[23]\b)${LETTER}+-?\d|-\p{Lu}\b|[./:_]\d)`, 'u');
/** A third number makes a date or a telephone number of a range. */
const CHAINED = /\d-\d+-#|\d-#-\d|#-\d+-\d|\p{L}\d*-\d+-#|\p{L}\d+-#/u;
const MONTH = String.raw`(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b`;
const DAY = new RegExp(String.raw`${MONTH}\.? #(?:st|nd|rd|th)?,|#(?:st|nd|rd|th)?[ -]${MONTH}`, 'i');
const HEADING_WORD =
  /(?:\b(?:item|note|page|part|section|rule|form|article|chapter|clause|exhibit|figure|fig\.|table|level|step|topic|p\.)|§) ?$/i;

/** How much the place of a number says, apart from how rare the number is. */
export function strengthOf(text: string, { start, end }: Span): Spot['strength'] {
  const [before, after] = [text.slice(Math.max(0, start - 12), start), text.slice(end, end + 12)];
  const digits = text.slice(start, end);
  // Most figures stand alone at the end of their line or cell.
  if (/[:\s|] $/.test(before) && /^(?:\n| [ |]|$)/.test(after)) return 'telling';
  const isListed = /(?:^|\n) *$/.test(before) && /^[.)] +\p{L}/u.test(after) && digits.length <= 2;
  const isDay = digits.length <= 2 && DAY.test(`${before}#${after}`);
  if (isListed || isDay || (HEADING_WORD.test(before) && !/[.,]\d\d$/.test(digits))) return 'doubtful';
  const isInCode =
    (CODE_BEFORE.test(before) && !AFTER_CURRENCY.test(before)) ||
    CODE_AFTER.test(after) ||
    CHAINED.test(`${before}#${after}`);
  if (!isInCode) return 'telling';
  return digits.length >= 4 ? 'common' : 'doubtful';
}

/** Where a small number is spelled out, but not within a compound such as `zero-margin` or `twenty-one`. */
export function numberWordsIn(text: string, word: string): Span[] {
  const alone = new RegExp(`(?<![\\p{L}-])${word}(?!\\p{L}|-(?!year|month|week|day|hour))`, 'giu');
  return [...text.matchAll(alone)].map(({ index }) => ({ start: index, end: index + word.length }));
}
