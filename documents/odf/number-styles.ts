import { attribute, type Element, isElement, localName, outermost, textIn } from '../markup.ts';
import type { Styles } from './styles.ts';

const MOST_DIGITS = 30;
/** The short and the long code. */
const DATE_FIELDS: Record<string, [string, string]> = {
  year: ['yy', 'yyyy'],
  month: ['m', 'mm'],
  day: ['d', 'dd'],
  'day-of-week': ['ddd', 'dddd'],
  hours: ['h', 'hh'],
  minutes: ['m', 'mm'],
  seconds: ['s', 'ss'],
  'am-pm': ['AM/PM', 'AM/PM'],
  era: ['', ''],
  quarter: ['dd', 'dd'],
  'week-of-year': ['dd', 'dd'],
};
/** The conditions that Excel's sections have without saying so. */
const USUAL_CONDITIONS = /^(?:>=0|>0 <0|>0 <0 =0|>=0 <0|<=1\.79\S+)$/;

/** A number style as the format code of Excel, so that a value reads the same in ODS as in XLSX. */
export function codeOf(style: Element, styles: Styles): string {
  if (localName(style.name) === 'boolean-style') return '"TRUE";"TRUE";"FALSE"';
  const maps = outermost(style.children, 'map').map((map) => ({
    condition: (attribute(map, 'condition') ?? '').replace(/value\(\)|\s/g, '').replace('!=', '<>'),
    style: styles.named('data', attribute(map, 'apply-style-name')),
  }));
  const isUsual = USUAL_CONDITIONS.test(maps.map(({ condition }) => condition).join(' '));
  const sections = maps.map(
    ({ condition, style: own }) => (isUsual ? '' : `[${condition}]`) + (own ? sectionOf(own) : 'General'),
  );
  return [...sections, sectionOf(style)].join(';') || ';;';
}

function sectionOf(style: Element): string {
  const parts = style.children.filter(isElement);
  const code = parts.map((part) => partOf(part, localName(style.name) === 'percentage-style')).join('');
  // Quarters and weeks have no code, so the whole date is given.
  if (parts.some(({ name }) => /:(?:quarter|week-of-year)$/.test(name))) return 'yyyy-mm-dd';
  return attribute(style, 'truncate-on-overflow') === 'false'
    ? code.replace(/^((?:"[^"]*")*)(h+|m+|s+)/, '$1[$2]')
    : code;
}

function partOf(part: Element, isPercentage: boolean): string {
  const name = localName(part.name);
  const count = (key: string): number => Math.max(0, Math.min(Number(attribute(part, key)) || 0, MOST_DIGITS));
  const decimals = count('decimal-places') > 0 ? `.${'0'.repeat(count('decimal-places'))}` : '';
  switch (name) {
    case 'text':
      return isPercentage ? textIn(part).split('%').map(quoted).join('%') : quoted(textIn(part));
    case 'currency-symbol':
      return `[$${textIn(part)}]`;
    case 'text-content':
      return '@';
    case 'number': {
      const digits = [...'0'.repeat(count('min-integer-digits')).padStart(1, '#')];
      for (const text of outermost(part.children, 'embedded-text')) {
        const position = Math.max(0, Math.min(Number(attribute(text, 'position')) || 0, MOST_DIGITS));
        while (digits.length <= position) digits.unshift('#');
        digits[digits.length - 1 - position] += quoted(textIn(text));
      }
      const thousands = Math.min(
        Math.round(Math.log10(Number(attribute(part, 'display-factor')) || 1) / 3),
        MOST_DIGITS,
      );
      return digits.join('') + decimals + ','.repeat(Math.max(0, thousands || 0));
    }
    case 'scientific-number':
      return `0${decimals}E+00`;
    case 'fraction': {
      const below = attribute(part, 'denominator-value') ?? '?'.repeat(count('min-denominator-digits') || 1);
      const widest = '?'.repeat(attribute(part, 'max-denominator-value')?.length ?? 0);
      return `${attribute(part, 'min-integer-digits') === undefined ? '' : '# '}?/${below.startsWith('?') && widest ? widest : below}`;
    }
    case 'map':
    case 'text-properties':
    case 'fill-character':
      return '';
  }
  const field = DATE_FIELDS[name]?.[attribute(part, 'style') === 'long' ? 1 : 0];
  // What is not known makes a code that is not known either, and so a warning.
  return field === undefined ? '[unknown]' : `${attribute(part, 'textual') === 'true' ? 'mm' : ''}${field}${decimals}`;
}

function quoted(text: string): string {
  return text && `"${text.replaceAll('"', '"\\""')}"`;
}
