import { type Content, recognized } from '../content.ts';
import { greyOf } from '../image/picture.ts';
import { type Box, heightOf, holdsCentre, median, middleOf, widthOf } from '../pdf/geometry.ts';
import type { Glyph } from '../pdf/layout/glyphs.ts';
import { layOut } from '../pdf/layout/layout.ts';
import { findWords } from './find-words.ts';
import { confidenceOf, type Found, type Line } from './lines.ts';
import { askOwnEngine } from './own-engine.ts';
import type { OcrSettings, Scan } from './scan.ts';

/** An A4 page at 300 dots an inch. */
const MOST_PIXELS = 9_000_000;
const WHOLE_PAGE = { left: 0, top: 0, right: 1, bottom: 1 };
/** A word that covers more of a page is a watermark, with text under it. */
const LARGEST_WORD = 0.01;
/** What OCR makes of a photo or a pattern has less confidence. */
const LEGIBLE = { word: 0.7, picture: 0.6 };
/** How much higher a font is than the ink of its usual word. */
const FONT_HEIGHT = 1.5;
const UNSPACED = /^[\u0E00-\u0E7F\u3000-\u30FF\u3400-\u9FFF\uFF00-\uFF60]{2}$/;

export async function recognize(scan: Scan, { languages, engine }: OcrSettings): Promise<Content | undefined> {
  const area = scan.area ?? WHOLE_PAGE;
  const known = (scan.known ?? [])
    .filter((box) => widthOf(box) * heightOf(box) < LARGEST_WORD)
    .map((box) => moved(box, area, WHOLE_PAGE));
  const picture = await scan.draw(MOST_PIXELS);
  const found: Found | undefined = engine
    ? await askOwnEngine(picture, { languages, engine })
    : await findWords(await greyOf(picture), known, languages);
  if (!found) return undefined;
  const isNew = (word: Box): boolean => !known.some((box) => holdsCentre(box, found.placeOf(word)));
  const lines = found.lines.map((line) => line.filter(isNew));
  const confidence = confidenceOf(lines);
  const hasWord = lines.flat().some((word) => word.confidence >= LEGIBLE.word && /[\p{L}\p{N}]{2}/u.test(word.text));
  if (!engine && (!hasWord || (scan.isPicture && confidence < LEGIBLE.picture))) return undefined;
  const inks = new Map<Box, Box>();
  const { text, words } = layOut(lines.flatMap((line) => glyphsOf(line, inks)));
  const placed = words.map(({ start, end, box }) => ({
    start,
    end,
    ...moved(found.placeOf(inks.get(box) ?? box), WHOLE_PAGE, area),
  }));
  return text === '' ? undefined : recognized(text, scan.page, placed, confidence);
}

/**
 * Level and of one size, since a line may bend and ink does not tell what is raised or stamped.
 * @param inks gets each word's own box, by the box that it is laid out with.
 */
function glyphsOf(line: Line, inks: Map<Box, Box>): Glyph[] {
  const [middle, half] = [median(line.map(middleOf)), (FONT_HEIGHT * median(line.map(heightOf))) / 2];
  return line.map((word, at) => {
    const box = { left: word.left, top: middle - half, right: word.right, bottom: middle + half };
    inks.set(box, word);
    const isSpaced = !UNSPACED.test(`${line[at - 1]?.text.at(-1)}${word.text[0]}`);
    return { text: word.text, box, x: word.left, y: middle, size: 1, angle: 0, isSpaced };
  });
}

/** Where a box would be if `from` were moved and stretched to `to`. */
function moved({ left, top, right, bottom }: Box, from: Box, to: Box): Box {
  const across = (x: number): number => to.left + ((x - from.left) / widthOf(from)) * widthOf(to);
  const down = (y: number): number => to.top + ((y - from.top) / heightOf(from)) * heightOf(to);
  return { left: across(left), top: down(top), right: across(right), bottom: down(bottom) };
}
