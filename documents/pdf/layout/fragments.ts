import { byLevel, centreOf, lastOf, type Run } from '../geometry.ts';
import type { Upright } from './glyphs.ts';
import { inReadingOrder, isRightToLeft } from './right-to-left.ts';
import { plainTextOf, scriptOf } from './scripts.ts';

/** Glyphs that follow one another closely on a line. */
export interface Fragment {
  glyphs: Run<Upright>;
  left: number;
  right: number;
  middle: number;
  height: number;
}

/** A gap wider than this share of the text's height parts two cells. */
const CELL_GAP = 0.75;
const WORD_GAP = 0.1;
const LONGEST_LATE_SCRIPT = 6;

/** In the order in which they were drawn. */
export function fragmentsOf(glyphs: Upright[]): Fragment[] {
  const fragments: Fragment[] = [];
  for (const glyph of glyphs) {
    const last = fragments.at(-1);
    const { left, right, middle, height } = glyph;
    if (last && adjoins(last, glyph)) {
      last.glyphs.push(glyph);
      last.left = Math.min(last.left, left);
      last.right = Math.max(last.right, right);
    } else fragments.push({ glyphs: [glyph], left, right, middle, height });
  }
  return withScriptsOnTheirLines(fragments);
}

function adjoins(last: Fragment, next: Upright): boolean {
  const height = Math.max(last.height, next.height);
  const gap = Math.max(next.left - last.right, last.left - next.right);
  if (Math.abs(last.middle - next.middle) > height / 2 || gap > height * CELL_GAP) return false;
  const before = lastOf(last.glyphs);
  const goesBack = next.left < before.left - height / 4;
  return !goesBack || /\p{M}/u.test(before.text + next.text) || isRightToLeft(next) || isRightToLeft(before);
}

/** A raised or lowered glyph that was drawn apart from its line would otherwise make a row of its own. */
function withScriptsOnTheirLines(fragments: Fragment[]): Fragment[] {
  const at = byLevel(fragments, ({ middle }) => middle);
  for (const script of fragments.filter(({ glyphs }) => glyphs.length <= LONGEST_LATE_SCRIPT)) {
    const [first] = script.glyphs;
    const isBase = (glyph: Upright): boolean =>
      first.size < 0.9 * glyph.size &&
      Math.min(Math.abs(script.left - glyph.right), Math.abs(glyph.left - script.right)) < 0.3 * glyph.size &&
      scriptOf(first, glyph) !== undefined;
    const host = at(script.middle - script.height, script.middle + 1.5 * script.height).find(
      ({ left, right, glyphs }) =>
        left < script.right + first.size && right > script.left - first.size && glyphs.some(isBase),
    );
    if (host && Math.abs(host.middle - script.middle) > script.height / 2) script.middle = host.middle;
  }
  return fragments;
}

/** The fragments of a row from left to right, with those joined that no gutter parts. */
export function cellsOf(row: Fragment[], isPageRightToLeft: boolean): Fragment[] {
  const hasRightToLeft = row.some(({ glyphs }) => glyphs.some(isRightToLeft));
  const cells: Fragment[] = [];
  let last: Fragment | undefined;
  for (const fragment of row.toSorted((one, other) => one.left - other.left)) {
    if (last && isRedrawn(last, fragment)) continue;
    last = fragment;
    const cell = cells.at(-1);
    const gap = cell ? (fragment.left - cell.right) / fragment.height : Number.POSITIVE_INFINITY;
    const isOverlaid = gap < -0.3 && !hasRightToLeft;
    if (!cell || gap > CELL_GAP || (isOverlaid && collide(cell, fragment))) {
      cells.push({ ...fragment, glyphs: [...fragment.glyphs] });
      continue;
    }
    const [first, ...others] = fragment.glyphs;
    cell.glyphs.push({ ...first, isSpaced: Math.abs(gap) > WORD_GAP || startsNumber(cell.glyphs, first) });
    for (const glyph of others) cell.glyphs.push(glyph);
    if (isOverlaid) sortByPlace(cell.glyphs);
    cell.right = Math.max(cell.right, fragment.right);
  }
  for (const cell of hasRightToLeft ? cells : []) {
    if (cell.glyphs.some(isRightToLeft)) cell.glyphs = inReadingOrder(cell.glyphs, isPageRightToLeft) as Run<Upright>;
  }
  return cells;
}

/** The boxes of slanted glyphs overlap within a number, and so hide as much of the gap before the next one. */
function startsNumber(glyphs: Run<Upright>, next: Upright): boolean {
  const [earlier, before] = [glyphs.at(-2), lastOf(glyphs)];
  const [gap, overlap] = [next.left - before.right, (earlier?.right ?? before.left) - before.left];
  return gap > 0 && gap + overlap > WORD_GAP * next.height && /^\d\d$/.test(before.text + next.text);
}

/** Bold is sometimes made by drawing the same text twice. */
function isRedrawn(last: Fragment, next: Fragment): boolean {
  return next.left - last.left < next.height / 8 && plainTextOf(last.glyphs) === plainTextOf(next.glyphs);
}

/** Whether one is printed over the other, and not into its gaps. */
function collide(cell: Fragment, next: Fragment): boolean {
  const at = byLevel(cell.glyphs, centreOf);
  return next.glyphs.some(({ left, right }) => at(left, right).length > 0);
}

function sortByPlace(glyphs: Upright[]): void {
  glyphs.sort((one, other) => one.left - other.left);
  for (const [at, glyph] of glyphs.entries()) {
    glyphs[at] = { ...glyph, isSpaced: glyph.left - (glyphs[at - 1]?.right ?? glyph.left) > WORD_GAP * glyph.height };
  }
}
