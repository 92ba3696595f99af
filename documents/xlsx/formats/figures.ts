import { has, type Piece, textOf } from './sections.ts';

const LARGEST_DENOMINATOR = 9999;
/** Thousands that are parted by hand, as in `# ##0` and India's `##\,##\,##0`. */
const GROUPING = /^[#?]+([ \u00a0\u202f'’,.])(?:[#?]+\1)*[#?]{2}[0#?]$/;

/** To the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3. */
export function plain(stored: string): string {
  const number = Number(stored);
  return /^-?\d+$/.test(stored) || !Number.isFinite(number) ? stored : String(Number(number.toPrecision(15)));
}

/**
 * How to write a number without its sign. It is never rounded.
 * @param pieces those from a section's first digit to its last.
 */
export function figureWriter(pieces: Piece[]): (figure: string) => string {
  if (has({ pieces }, '/') && /[0#?]\/[\d#?]+$/.test(textOf(pieces))) return fractionWriter(textOf(pieces));
  const point = pieces.findIndex(({ kind }) => kind === '.');
  const whole = point < 0 ? pieces : pieces.slice(0, point);
  const isMask = has({ pieces: whole }, 'literal', '/') && !GROUPING.test(textOf(whole));
  // Postcodes and account numbers, whose zeros are only in the format.
  const isPadded = point < 0 && textOf(pieces).endsWith('00');
  if (has({ pieces }, 'exponent', 'general', ',') || !(isMask || isPadded)) return (figure) => figure;
  return (figure) => (/^\d+$/.test(figure) || (isMask && /^[\d.]+$/.test(figure)) ? masked(figure, whole) : figure);
}

function masked(figure: string, mask: Piece[]): string {
  const [whole = '', decimals] = figure.split('.');
  const digits = [...whole];
  let written = '';
  for (const { kind, text } of mask.toReversed()) {
    written = (kind === 'digit' ? (digits.pop() ?? (text === '0' ? '0' : '')) : text) + written;
  }
  const point = textOf(mask).includes('.') ? '' : '.';
  return (digits.join('') + written).trim() + (decimals ? point + decimals : '');
}

/** A fraction that is not exact stays a decimal. */
function fractionWriter(pattern: string): (figure: string) => string {
  const [above = '', below = ''] = pattern.split('/');
  const fixed = /^[1-9]\d*$/.test(below) ? Number(below) : undefined;
  const largest = fixed ?? Math.min(10 ** below.length - 1, LARGEST_DENOMINATOR);
  const isMixed = /[^0#?]/.test(above);
  return (figure) => {
    const value = Number(figure);
    if (Number.isInteger(value) && (isMixed || !fixed)) return figure;
    const whole = isMixed ? Math.floor(value) : 0;
    for (let denominator = fixed ?? 2, tries = fixed ? 1 : largest - 1; tries > 0; tries--, denominator++) {
      const numerator = Math.round((value - whole) * denominator);
      const isExact = Math.abs(whole + numerator / denominator - value) <= value * 1e-14;
      if (isExact) return `${whole ? `${whole} ` : ''}${numerator}/${denominator}`;
    }
    return figure;
  };
}
