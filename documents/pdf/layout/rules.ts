import { fraction } from '../../notation.ts';
import { type Box, byLevel, centreOf, middleOf, union, widthOf } from '../geometry.ts';
import type { Upright } from './glyphs.ts';

/** In sizes of the font. */
const WIDEST_FRACTION = 8;

/** Reads the level lines among glyphs: one through them strikes them out, and a short one between them is a fraction's. */
export function withRulesRead(glyphs: Upright[], rules: Box[]): Upright[] {
  const largest = glyphs.reduce((most, { size }) => Math.max(most, size), 0);
  const at = byLevel(glyphs, ({ baseline }) => baseline);
  const replaced = new Map<Upright, Upright[]>();
  for (const rule of rules) {
    const y = middleOf(rule);
    const near = at(y - largest, y + 1.3 * largest).filter(
      ({ left, right, size }) => right > rule.left - size && left < rule.right + size,
    );
    const within = near.filter((glyph) => centreOf(glyph) > rule.left && centreOf(glyph) < rule.right);
    const crossed = within.filter(({ baseline, size }) => baseline - y > 0.17 * size && baseline - y < 0.48 * size);
    // A line that runs on far past the text belongs to a chart or a frame.
    const isStrike = reachesEnds(crossed, rule, 1.5) && crossed.some(({ text }) => /[\p{L}\d]/u.test(text));
    if (isStrike) for (const glyph of crossed) glyph.isStruck = true;
    else if (crossed.length === 0) for (const [glyph, by] of fractionAt(rule, within, near)) replaced.set(glyph, by);
  }
  return replaced.size === 0 ? glyphs : glyphs.flatMap((glyph) => replaced.get(glyph) ?? glyph);
}

function reachesEnds(glyphs: Upright[], rule: Box, slack: number): boolean {
  return (
    glyphs.some(({ left, size }) => left - rule.left < slack * size) &&
    glyphs.some(({ right, size }) => rule.right - right < slack * size)
  );
}

/** Unlike a sum under its line, a fraction has text beside it on the level of its bar. */
function fractionAt(bar: Box, within: Upright[], near: Upright[]): [Upright, Upright[]][] {
  const y = middleOf(bar);
  const above = within.filter(({ baseline, size }) => baseline <= y && y - baseline < 0.7 * size);
  const below = within.filter(({ baseline, size }) => baseline > y && baseline - y < 1.3 * size);
  const [[top], [bottom], parts] = [above, below, [...above, ...below]];
  if (!top || !bottom || widthOf(bar) > WIDEST_FRACTION * top.size || !reachesEnds(parts, bar, 0.5)) return [];
  const beside = near.filter((glyph) => !within.includes(glyph));
  const host = beside.find(({ baseline, size }) => baseline - y > 0.1 * size && baseline - y < 0.5 * size);
  const sharesLine = ({ baseline }: Upright): boolean =>
    [top, bottom].some((part) => Math.abs(part.baseline - baseline) < part.size / 20);
  if (!host || beside.some((glyph) => glyph.size === top.size && sharesLine(glyph))) return [];
  const whole = {
    ...host,
    text: fraction(termOf(above), termOf(below)),
    box: parts.map(({ box }) => box).reduce(union),
    left: bar.left,
    right: bar.right,
    isSpaced: beside.every(({ right, size }) => right > bar.right || bar.left - right > 0.2 * size),
  };
  return parts.map((part) => [part, part === top ? [whole] : []]);
}

function termOf(glyphs: Upright[]): string {
  return glyphs
    .toSorted((one, other) => one.left - other.left)
    .map(({ text }) => text)
    .join('');
}
