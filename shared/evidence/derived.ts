import type { Subject } from './subject.ts';

/** `FY2025 Q2`, `H1 2024`, `2024-03`, `P30D`. */
const PERIOD =
  /^(?=.*[A-Z].*)(?:(?:[FC]Y ?'?\d\d(?:\d\d)?|[QH][1-4]|[1-4]Q|YTD|TTM|(?:3|6|9|12)M|W\d\d|(?:19|20)\d\d)[ /-]?){1,3}$|^(?:19|20)\d\d-[01]\d$|^P(?:\d+[YMWD])+$/;
const NOT_APPLICABLE = /^(?:NA|N\/A|n\/a)$/;
const CODE = /^[A-Za-z]{2,3}(?:[-_][A-Z]{2})?$/;
const NAMES_A_CODE = /country|language|locale|state|province|lang\b/i;
const ASKS_FOR_OWN_WORDS = /\b(?:summar|paraphras|translat|in your own words|classif|derive|comput|calculat)/i;

/** Whether a right answer may well give this value without the document having it, as it would a category. */
export function isDerived(value: string, { name, description }: Subject, text: string): boolean {
  if (NOT_APPLICABLE.test(value) || (CODE.test(value) && NAMES_A_CODE.test(name))) return true;
  if (PERIOD.test(value)) {
    // A fiscal year may be named for the calendar year after.
    const year = Number(/\d{4}/.exec(value)?.[0]);
    return Number.isNaN(year) || text.includes(String(year)) || text.includes(String(year - 1));
  }
  return (
    description !== '' && (ASKS_FOR_OWN_WORDS.test(description) || (value.length <= 12 && offers(description, value)))
  );
}

/** As `1 for unscaled values` does. */
function offers(description: string, value: string): boolean {
  return description.split(/[\s'"`(),;:]+|\.(?!\d)/).includes(value);
}

let signs: Map<string, string | undefined> | undefined;

/** The sign by which documents write a currency, such as `$` for `USD`. */
export function signOfCurrency(code: string): string | undefined {
  if (!/^[A-Z]{3}$/.test(code)) return undefined;
  signs ??= new Map(Intl.supportedValuesOf('currency').map((currency) => [currency, undefined]));
  if (signs.has(code) && !signs.get(code)) {
    const format = new Intl.NumberFormat('en', { style: 'currency', currency: code, currencyDisplay: 'narrowSymbol' });
    signs.set(code, format.formatToParts(0).find(({ type }) => type === 'currency')?.value);
  }
  return signs.get(code);
}
