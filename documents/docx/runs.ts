import { attribute, type Element } from '../markup.ts';
import { lowered, raised, struck } from '../notation.ts';
import { shownIn, symbolFontOf } from '../symbol-fonts.ts';
import type { Look } from './styles.ts';

/** In half points. A smaller shift only aligns text, unless the text is smaller too. */
const SMALLEST_SHIFT = 4;
/** They draw signs for letters too, and there is no table of them. */
const OTHER_SYMBOL_FONTS =
  /dingbats|monotype sorts|marlett|mt extra|bookshelf symbol|ms outlook|reference specialty|^wp |euclid (extra|math|symbol)/i;

export function charactersIn(fonts: Look['fonts'], text: string): string {
  const { ascii, other, signs } = fonts;
  return text.replace(/([!-~]+)|([¡-ÿ]+)|[\uF020-\uF0FF]+/g, (piece, isAscii, isOther) =>
    shownIn(isAscii ? ascii : isOther ? other : ([ascii, other, signs].find(symbolFontOf) ?? ascii), piece),
  );
}

export function hasUnknownSigns(font: string | undefined): boolean {
  return OTHER_SYMBOL_FONTS.test(font ?? '');
}

/** What Insert > Symbol stores: a font and a code. */
export function symbolText(symbol: Element): string {
  return signOf(attribute(symbol, 'font') ?? 'Wingdings', Number.parseInt(attribute(symbol, 'char') ?? '', 16));
}

export function signOf(font: string | undefined, code: number): string {
  const isReadable = code >= 32 && code <= 0x10ffff && !(code < 256 && hasUnknownSigns(font));
  return isReadable ? shownIn(font, String.fromCodePoint(code)) : '\uFFFD';
}

/**
 * 1 for raised text, -1 for lowered text, and otherwise 0.
 * @param line the look of the last text that was neither, since a whole line may be shifted.
 */
export function shiftOf({ alignment, height, size }: Look, line: Look): number {
  if (alignment === 'superscript') return 1;
  if (alignment === 'subscript') return -1;
  const least = size < line.size ? 1 : SMALLEST_SHIFT;
  const shifts = [height, height - line.height];
  return Math.min(...shifts) >= least ? 1 : Math.max(...shifts) <= -least ? -1 : 0;
}

export function marked(text: string, shift: number, isStruck: boolean): string {
  const placed = shift > 0 ? raised(text) : shift < 0 ? lowered(text) : text;
  return isStruck ? struck(placed) : placed;
}
