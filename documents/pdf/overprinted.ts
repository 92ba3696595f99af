import type { Character } from './characters.ts';
import type { Drawing } from './drawing.ts';
import { widthOf } from './geometry.ts';

const CURRENCY_SIGN = /^\p{Sc}$/u;

/**
 * PDFium sorts a line's glyphs by their places. Where a program has started a figure too early, on top of its currency
 * sign, that would give `5$0.3`, and `12.$7` where the next column's sign lies on it.
 * The order in which they were drawn is the right one.
 */
export function withOverprintedInOrder(characters: Character[], { settings }: Drawing): Character[] {
  const orderOf = ({ object }: Character): number => settings.get(object.address)?.order ?? 0;
  for (const [at, second] of characters.entries()) {
    const first = characters[at - 1];
    const isOnTop = first?.y === second.y && Math.abs(second.x - first.x) < widthOf(first.box) / 2;
    if (!isOnTop || second.angle !== 0 || orderOf(first) !== orderOf(second) + 1) continue;
    characters[at - 1] = { ...second, isSpaced: first.isSpaced };
    characters[at] = { ...first, isSpaced: false };
  }
  for (const [at, sign] of characters.entries()) {
    const [before, after] = [characters[at - 1], characters[at + 1]];
    if (!before || !after || after.y !== before.y || !CURRENCY_SIGN.test(sign.text)) continue;
    if (orderOf(after) !== orderOf(before) + 1 || orderOf(sign) <= orderOf(after)) continue;
    characters[at] = after;
    characters[at + 1] = { ...sign, isSpaced: true };
  }
  return characters;
}
