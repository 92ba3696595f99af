import { ExactNumber } from './json.ts';

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** One spelling for each decimal value (`12.50` and `1.25e1` give `125e-1`), or undefined for other text. */
export function canonicalDecimal(text: string): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (whole === '' && fraction === '') return undefined;
  const padded = (whole + fraction).replace(/^0+/, '');
  let end = padded.length;
  while (padded[end - 1] === '0') end--;
  if (end === 0) return '0';
  const scale = Number(exponent) - fraction.length + padded.length - end;
  return `${sign === '-' ? '-' : ''}${padded.slice(0, end)}e${scale}`;
}

/** The value of a JSON number literal, without losing a digit. */
export function numberFrom(literal: string): number | ExactNumber {
  const rounded = Number(literal);
  return canonicalDecimal(String(rounded)) === canonicalDecimal(literal) ? rounded : new ExactNumber(literal);
}
