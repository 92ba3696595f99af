import { UNKNOWN_SIGN } from '../omissions.ts';
import { shownIn, symbolFontOf } from '../symbol-fonts.ts';
import { type Box, runsOf, union } from './geometry.ts';
import type { Glyph } from './layout/glyphs.ts';
import { isRightToLeft } from './layout/right-to-left.ts';
import { boxFrom, direct, doublesFrom, floatsFrom, type Paint, paintOf, stringFrom } from './pdfium.ts';

export interface Font {
  name: string;
  isEmbedded: boolean;
  hasSigns: boolean;
}

/** What the characters of one drawing command share. */
export interface TextObject {
  address: number;
  font: Font;
  size: number;
  angle: number;
  paint?: Paint;
  /** It paints nothing, like the text that OCR lays over a scan. */
  isInvisible: boolean;
}

export interface Character extends Glyph {
  index: number;
  object: TextObject;
  /** Its font does not say which letter it is. */
  isUnmapped: boolean;
}

/** PDFium's marks for a hyphen at the end of a line. */
const HYPHENS = [0x2, 0xfffe];
const MODES = { stroked: [1, 5], invisible: [3, 7] };
const ZAPF_DINGBATS = new Map([...'345678lnopqruH'].map((code, at) => [code, '✓✓✗✗✗✗●■☐☐☐☐◆★'[at]]));
const LIGATURES = new Set(Array.from({ length: 0x3e0 }, (_, at) => String.fromCharCode(0xfb1d + at).normalize('NFKC')));

/** In the order in which they were drawn. */
export function charactersOf(textPage: number): Character[] {
  const characters: Character[] = [];
  const fonts = new Map<number, Font>();
  let object: TextObject | undefined;
  /** The index of the first space since the last character. */
  let space: number | undefined;
  const count = direct.FPDFText_CountChars(textPage);
  for (let index = 0; index < count; index++) {
    const code = direct.FPDFText_GetUnicode(textPage, index);
    const character = HYPHENS.includes(code) ? '-' : String.fromCodePoint(Math.min(code, 0x10ffff));
    if (code === 0x20 || ((code < 0x20 || code > 0x7f) && /\s/.test(character))) {
      space ??= index;
      continue;
    }
    const address = direct.FPDFText_GetTextObject(textPage, index);
    if (object?.address !== address) object = objectAt(textPage, index, address, fonts);
    const text = code < 0x20 && character !== '-' ? '\uFFFD' : signFor(character, object.font);
    const isUnmapped =
      text === character || text === '\uFFFD' ? direct.FPDFText_HasUnicodeMapError(textPage, index) === 1 : false;
    const box = boxFrom((at) => direct.FPDFText_GetLooseCharBox(textPage, index, at));
    const [x, y] = doublesFrom((at) => direct.FPDFText_GetCharOrigin(textPage, index, at, at + 8));
    const { size, angle, paint } = object;
    const isFaint = paint && (1 - paint.lightness) * paint.opacity < 0.45;
    const last = characters.at(-1);
    const isMisplaced =
      space !== undefined && last?.y === -y && angle === 0 && standsBefore(last, textPage, space, box);
    if (isMisplaced) last.isSpaced = true;
    const isSpaced = space !== undefined && !isMisplaced;
    characters.push({ text, box, x, y: -y, size, angle, isSpaced, isFaint, index, object, isUnmapped });
    space = undefined;
  }
  return characters.some(isRightToLeft) ? withLigaturesWhole(characters).map(withFullBox) : characters;
}

export function isUnknown({ text, isUnmapped }: Character): boolean {
  return isUnmapped || (text >= '\uD800' && UNKNOWN_SIGN.test(text));
}

/** PDFium sorts a space that overlaps a word's first glyph after that glyph, which would give `4 06,870`. */
function standsBefore({ box, size }: Character, textPage: number, space: number, next: Box): boolean {
  if (Math.abs(next.left - box.right) > 0.08 * size) return false;
  const { left, right } = boxFrom((at) => direct.FPDFText_GetLooseCharBox(textPage, space, at));
  return right > left && left >= box.left && left < (box.left + box.right) / 2;
}

function objectAt(textPage: number, index: number, address: number, fonts: Map<number, Font>): TextObject {
  const handle = direct.FPDFTextObj_GetFont(address);
  const font = fonts.get(handle) ?? fontAt(handle);
  fonts.set(handle, font);
  const [a, b, c, d] = floatsFrom((at) => direct.FPDFText_GetMatrix(textPage, index, at));
  const size = direct.FPDFText_GetFontSize(textPage, index);
  const mode = direct.FPDFTextObj_GetTextRenderMode(address);
  const paint = paintOf(address, MODES.stroked.includes(mode) ? 'Stroke' : 'Fill');
  return {
    address,
    font,
    size: Math.abs((size * (a * d - b * c)) / Math.hypot(a, b)) || 1,
    angle: size < 0 ? Math.atan2(b, -a) : Math.atan2(-b, a),
    paint,
    isInvisible: MODES.invisible.includes(mode) || paint?.opacity === 0,
  };
}

function fontAt(handle: number): Font {
  const name = stringFrom('utf8', (at, length) => direct.FPDFFont_GetBaseFontName(handle, at, length));
  return {
    name: name.replace(/^[A-Z]{6}\+/, ''),
    isEmbedded: direct.FPDFFont_GetIsEmbedded(handle) === 1,
    hasSigns: /symbol|ding/i.test(name),
  };
}

/** A symbol font often names its signs by the letters in whose places they are. */
function signFor(character: string, { name: font, hasSigns }: Font): string {
  if (!hasSigns) return character;
  if (/dingbats/i.test(font)) return ZAPF_DINGBATS.get(character) ?? character;
  const isNamedRightly = symbolFontOf(font) === 'Symbol' && !/[a-z\uF020-\uF0FF]/i.test(character);
  return isNamedRightly ? character : shownIn(font, character);
}

/** A glyph that the file spells out, as it does joined Arabic letters, has only the box of its ink. */
function withFullBox(character: Character): Character {
  const { box, x, y, size, angle } = character;
  if (angle !== 0 || box.left - x > size / 2) return character;
  return { ...character, box: union(box, { left: x, top: y - 0.8 * size, right: x, bottom: y + 0.2 * size }) };
}

/** PDFium reverses the letters of a right-to-left ligature, unless Unicode has a character for the whole. */
function withLigaturesWhole(characters: Character[]): Character[] {
  const clusters = runsOf(
    characters,
    (last, next) =>
      last.object === next.object && last.x === next.x && last.y === next.y && [last, next].every(isRightToLeft),
  );
  return clusters.map((cluster) => {
    if (cluster.length === 1) return cluster[0];
    const letters = cluster.map(({ text }) => text);
    const text = LIGATURES.has(letters.join('')) ? letters.join('') : letters.reverse().join('');
    return { ...cluster[0], text, box: cluster.map(({ box }) => box).reduce(union) };
  });
}
