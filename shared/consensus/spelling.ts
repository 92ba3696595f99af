import type { Scalar } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { canonicalAmount } from './amounts.ts';
import { foldCase, normalize } from './characters.ts';
import { canonicalDate } from './dates.ts';

/** The first character of a key tells what the value was read as. */
export const NUMBER = '#';
export const DATE = '@';
export const TEXT = '"';

/** In a mail or web address every dot and dash counts. */
const ADDRESS = /^[^\s@:]+(?:@|:\/\/)\S+$/;
const SEPARATORS = /[\s.,;:'"`()[\]_\-‘’“”„«»。、「」]+/g;

/** A key that the spellings of one value share, and that different values do not. Empty for blank text. */
export function spellingKey(value: Scalar): string {
  if (typeof value === 'boolean') return TEXT + value;
  if (typeof value !== 'string') return NUMBER + (canonicalDecimal(String(value)) ?? value);
  const text = normalize(value).trim();
  if (text === '') return '';
  if (/\d/.test(text)) {
    const amount = canonicalAmount(text);
    if (amount) return NUMBER + amount;
    const date = canonicalDate(text);
    if (date) return DATE + date;
  }
  if (ADDRESS.test(text)) return TEXT + foldCase(text).replace(/[./]$/, '');
  return TEXT + (foldCase(text).replace(SEPARATORS, significantPartOf) || text);
}

/** What must stay of a run of spaces and punctuation: nothing, unless it is part of a number or a sign. */
function significantPartOf(run: string, at: number, text: string): string {
  const before = text[at - 1];
  const after = text[at + run.length];
  if (isDigit(before) && isDigit(after)) return /^[.,]\s/.test(run) ? ' ' : run.replace(/\s/g, '') || ' ';
  // -5, .5 and an accountant's (5); but INV-5 is INV 5.
  if (isDigit(after)) {
    const joined = before !== undefined && /\p{L}/u.test(before) && !/\s[-.]$/.test(run);
    return joined ? '' : (/-?\.$|-\s*$/.exec(run)?.[0].trim() ?? (run === '(' && at === 0 ? run : ''));
  }
  // -$5, the grade A-, and 5' beside 5".
  if (at === 0) return run.includes('-') && after !== undefined && /\p{Sc}/u.test(after) ? '-' : '';
  return after === undefined && (run === '-' || (isDigit(before) && /^['"]$/.test(run))) ? run : '';
}

function isDigit(character: string | undefined): boolean {
  return character !== undefined && character >= '0' && character <= '9';
}
