import type { Character } from './characters.ts';
import type { Drawing } from './drawing.ts';
import { heightOf, widthOf } from './geometry.ts';
import { boundsOf, direct } from './pdfium.ts';

/** As a share of the font's size. A copy that is nearer makes the glyph bold or gives it a shadow. */
const SHORTEST_STEP = 0.18;
/** A space is about twice as wide. */
const WIDEST_KERNING = 0.12;
/** In points. */
const ROUNDING = 0.01;

/**
 * PDFium drops a glyph that is drawn by itself and overlaps an equal one, as the second `f` of an italic `differ` does.
 * It is put back where it stands a letter's width further on.
 */
export function withDoubledLetters(characters: Character[], { settings }: Drawing): Character[] {
  const counts = new Map<number, number>();
  for (const { object } of characters) counts.set(object.address, (counts.get(object.address) ?? 0) + 1);
  const dropped = new Map<number, number>();
  // Only outside of groups are an object's bounds those on the page.
  for (const [address, { order, mayBeOff }] of settings)
    if (!mayBeOff && !counts.has(address)) dropped.set(order, address);

  return characters.flatMap((first, at) => {
    const { object, box, size, angle } = first;
    const second = dropped.get((settings.get(object.address)?.order ?? Number.NaN) + 1);
    const step = second && angle === 0 && counts.get(object.address) === 1 ? stepBetween(object.address, second) : 0;
    if (step < SHORTEST_STEP * size || step > size) return [first];
    const [x, next] = [first.x + step, characters[at + 1]];
    if (next?.y === first.y && Math.abs(next.x - x - step) < WIDEST_KERNING * size) next.isSpaced = false;
    return [first, { ...first, x, box: { ...box, left: box.left + step, right: box.right + step }, isSpaced: false }];
  });
}

/** How far to the right the second object repeats the first, or 0 if it does not. */
function stepBetween(first: number, second: number): number {
  if (direct.FPDFTextObj_GetFont(first) !== direct.FPDFTextObj_GetFont(second)) return 0;
  const [one, other] = [boundsOf(first), boundsOf(second)];
  const differences = [widthOf(one) - widthOf(other), heightOf(one) - heightOf(other), one.top - other.top];
  return differences.every((difference) => Math.abs(difference) < ROUNDING) ? other.left - one.left : 0;
}
