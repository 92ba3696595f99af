import type { Character } from './characters.ts';
import type { Drawing } from './drawing.ts';
import { widthOf } from './geometry.ts';

/**
 * PDFium sorts a line's glyphs by their places. Where a program has started a figure too early, on top of its currency
 * sign, that would give `5$0.3`. The order in which the two were drawn is the right one.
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
  return characters;
}
