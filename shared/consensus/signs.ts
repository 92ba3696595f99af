import type { Span } from './types.ts';

const CURRENCY = String.raw`(?:\p{Lu}{0,3}\p{Sc}|\p{Lu}{2,3}|[Kk]r\.?|zł|Kč)`;
const MINUS_BEFORE = new RegExp(
  String.raw`(?:(?<![\p{L}\d%)/-])|(?<=(?<!\p{L})(?:USD|EUR|GBP|CHF|RM)))[-−–](?<gap> ?)(?:${CURRENCY} ?)?$`,
  'u',
);
const MINUS_AFTER = /^[-−](?![\p{L}\d-]| (?:to|and|or|bis|und) )/u;
const OPENING = new RegExp(String.raw`\( ?(?:${CURRENCY} ?)?$`, 'u');
const CLOSING = new RegExp(String.raw`^ ?(?:${CURRENCY}|%)?[ |]{0,3}\)`, 'u');
/** What brackets repeat in a contract: forty dollars ($40.00). */
const SPELLED_OUT = /(?:dollars?|euros?|pounds?|sterling|cents?|only|\/100) $/i;
const REACH = 24;

/** A number together with what makes it negative. */
export interface Negation extends Span {
  /** False where a dash or brackets may be mere punctuation, as in `VAT (19%)`. */
  isSure: boolean;
}

/** For the unsigned number at a place in a text. */
export function negationOf(text: string, { start, end }: Span): Negation | undefined {
  const before = text.slice(Math.max(0, start - REACH), start);
  if (/[-−–(]/.test(before.slice(-8))) {
    const minus = MINUS_BEFORE.exec(before);
    if (minus) {
      const isSure = !(minus.groups?.gap && minus[0][0] !== '−') && before[minus.index - 1] !== ':';
      return { start: start - minus[0].length, end, isSure };
    }
    const [opening, closing] = [OPENING.exec(before), CLOSING.exec(text.slice(end, end + REACH))];
    if (opening && closing) {
      const bracketed = { start: start - opening[0].length, end: end + closing[0].length };
      return {
        ...bracketed,
        isSure: !isAside(before.slice(0, opening.index), text.slice(bracketed.start, bracketed.end)),
      };
    }
  }
  const hasMinusAfter = MINUS_AFTER.test(text.slice(end, end + REACH)) && !/[\p{L}\d]-?$/u.test(before);
  return hasMinusAfter ? { start, end: end + 1, isSure: true } : undefined;
}

/** Whether brackets hold a remark on the words before them: a count, a year, a rate. */
function isAside(before: string, bracketed: string): boolean {
  if (SPELLED_OUT.test(before) || /^\((?:19|20)\d\d\)$/.test(bracketed)) return true;
  const followsWord = /[\p{L}.] ?$/u.test(before) && !/(?<!\p{L})\p{Lu}{3} ?$/u.test(before);
  return bracketed.includes('%') ? /\p{L} ?$/u.test(before) : followsWord && /^\(\d+\)$/.test(bracketed);
}
