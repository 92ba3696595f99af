import { cachedByText } from '../cached.ts';
import type { Scalar } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { canonicalAmount, tellingFraction } from './amounts.ts';
import { foldCase, normalize } from './characters.ts';
import { canonicalDate } from './dates.ts';
import { negationOf } from './signs.ts';

/** The first character of a key tells what the value was read as. */
export const NUMBER = '#';
export const DATE = '@';
export const TEXT = '"';
/** Follows the amount in the key of a text such as `1.10`, which may be another clause than `1.1`. */
const PADDED = '~';
/** Stands in a key for brackets around an amount, or a minus after it. */
const NEGATED = '¬';

/** In a mail or web address every dot and dash counts. */
const ADDRESS = /^[^\s@:]+(?:@|:\/\/)\S+$/;
const SEPARATORS = /[\s.,;:'"`()[\]_\-‘’“”„«»。、「」]+/g;
/** Milli is not mega, and a bit is not a byte. */
const CASED_UNIT = /(?<=\d ?)m(?=(?:Wh?|VA?|Ah?|Pa|Hz|J|N)\b|Ω)|(?<=\d ?[KMGT])b(?=(?:ps)?\b)/g;

/** The vote and its evidence ask about the same values, and so do a job's documents. */
const [keyOfText, keyOfNumber] = [cachedByText(textKey, 2000), cachedByText(numberKey, 2000)];

/** A key that the spellings of one value share, and that different values do not. Empty for blank text. */
export function spellingKey(value: Scalar): string {
  if (typeof value === 'boolean') return TEXT + value;
  return typeof value === 'string' ? keyOfText(value) : keyOfNumber(String(value));
}

function numberKey(digits: string): string {
  return NUMBER + (canonicalDecimal(digits) ?? digits);
}

function textKey(value: string): string {
  const text = normalize(value).trim();
  if (text === '') return '';
  if (/\d/.test(text)) {
    const amount = canonicalAmount(text);
    const fraction = amount && tellingFraction(text);
    if (amount) return NUMBER + amount + (fraction?.endsWith('0') ? PADDED + fraction.length : '');
    const date = canonicalDate(text);
    if (date) return DATE + date;
  }
  if (ADDRESS.test(text)) return TEXT + foldCase(text).replace(/[./]$/, '');
  return (
    TEXT + (foldCase(/\d/.test(text) ? withMeaningsMarked(text) : text).replace(SEPARATORS, significantPartOf) || text)
  );
}

/** The key of a value in a field that holds numbers, where `1.10` is 1.1. */
export function numericKey(key: string): string {
  return key[0] === NUMBER && key.includes(PADDED) ? key.slice(0, key.indexOf(PADDED)) : key;
}

/** Turns the punctuation and the case that change an amount into signs, which are not folded away. */
function withMeaningsMarked(text: string): string {
  const signed = text.replace(/\d+(?:[.,'’ ]\d+)*/g, (digits, start: number) => {
    const negation = negationOf(text, { start, end: start + digits.length });
    return negation?.isSure && text[negation.start] !== '-' ? digits + NEGATED : digits;
  });
  return signed.replace(CASED_UNIT, '$&↓');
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
