import { sumOf } from '../../shared/lists.ts';
import { SMALLEST_PICTURE } from '../omissions.ts';
import { type Annotations, loadFlattened } from './annotations.ts';
import { type Character, charactersOf, isUnknown } from './characters.ts';
import { withDrawnBoxes } from './check-boxes.ts';
import { withDoubledLetters } from './doubled.ts';
import { type Drawing, drawingOf, isRule, picturesIn } from './drawing.ts';
import { areaOf, type Box, heightOf, holdsCentre, turned, widthOf } from './geometry.ts';
import { layOut } from './layout/layout.ts';
import type { Word } from './layout/words.ts';
import { withOverprintedInOrder } from './overprinted.ts';
import { boxFrom, pdfium } from './pdfium.ts';
import { withRedrawn } from './redrawn.ts';
import { hiddenAmong } from './visibility.ts';

/** Its boxes are in shares of the page as it is shown, from the top left. */
export interface Page {
  text: string;
  words: Word[];
  /** Those that are no logo, and that have no text from an earlier OCR. */
  pictures: Box[];
  /** `picture`: something is drawn, but none of it is text. `captioned`: a few lines on a page-sized image. */
  kind: 'text' | 'picture' | 'captioned';
  /** What may carry content and is not in the text, and what became of it. */
  omitted: [what: string, outcome?: string][];
}

const CAPTION_LETTERS = 100;
/** Text that covers less of a page-sized image than this is a stamp on a scan. */
const STAMP_SHARE = 0.03;
/** Fewer are a border or a background. Letters drawn as outlines have many more. */
const DRAWING_SEGMENTS = 40;
const SQUARE_CENTIMETRE = (72 / 2.54) ** 2;
/** The shares of a page's height that its header and its footer take. */
const MARGIN = { top: 0.18, bottom: 0.1 };

export function readPage(document: number, index: number, form: number): Page {
  const { page, ...annotations } = loadFlattened(document, index, form);
  const textPage = pdfium.FPDFText_LoadPage(page);
  try {
    return read(page, textPage, annotations);
  } finally {
    pdfium.FPDFText_ClosePage(textPage);
    pdfium.FPDF_ClosePage(page);
  }
}

function read(page: number, textPage: number, annotations: Annotations): Page {
  const [shown, turn] = [boxFrom((at) => pdfium.FPDF_GetPageBoundingBox(page, at)), pdfium.FPDFPage_GetRotation(page)];
  const asShown = (box: Box): Box => sharesOf(turned(box, (4 - turn) % 4), turned(shown, (4 - turn) % 4));
  const drawing = drawingOf(page, shown);
  const images = picturesIn(drawing);
  const large = images.filter((box) => areaOf(box) >= SMALLEST_PICTURE * SQUARE_CENTIMETRE);
  const all = withDoubledLetters(withOverprintedInOrder(charactersOf(textPage), drawing), drawing);
  // A font that does not say which letters it draws gives nonsense.
  if (all.filter(({ isUnmapped }) => isUnmapped).length * 2 > all.length)
    return { text: '', words: [], pictures: [], kind: 'picture', omitted: [] };

  const hidden = hiddenAmong(all, drawing, page, textPage, shown);
  const recognised = recognisedAmong(hidden, all.length, images, drawing, shown);
  const leftOut = new Set([...hidden].filter((one) => !recognised.has(one)));
  const characters = leftOut.size === 0 ? all : withRedrawn(without(leftOut, all), [...leftOut], page, drawing);
  for (const box of annotations.struck)
    for (const one of characters) one.isStruck ||= holdsCentre(box, one.box) || undefined;
  const glyphs = withDrawnBoxes([...characters, ...annotations.glyphs], drawing.shapes, turn);
  const { text, words } = layOut(
    glyphs,
    drawing.shapes.filter(isRule).map(({ box }) => box),
  );

  const kind = kindOf(characters, recognised.size > 0, images, drawing, shown);
  const omitted: Page['omitted'] = annotations.unread.map((what) => [what]);
  if (leftOut.size > 0) omitted.push(['text that no viewer shows', 'It was left out']);
  for (const font of new Set(characters.filter(isUnknown).map(({ object }) => object.font.name))) {
    omitted.push([`signs that the font ${font || 'without a name'} does not identify`, 'They may have been misread']);
  }
  const isRead = (picture: Box): boolean => [...recognised].some(({ box }) => holdsCentre(picture, box));
  const pictures = large
    .filter((box) => !isRead(box))
    .map(asShown)
    .filter((box) => !isInMargin(box));
  return { text, words: words.map((word) => ({ ...word, box: asShown(word.box) })), pictures, kind, omitted };
}

/** The hidden text that OCR laid over a scan or under it, or that stands for letters drawn as outlines. */
function recognisedAmong(
  hidden: Set<Character>,
  count: number,
  images: Box[],
  drawing: Drawing,
  shown: Box,
): Set<Character> {
  const isMost = hidden.size * 2 > count;
  const scans = images.filter((box) => isMost && areaOf(box) * 3 > areaOf(shown));
  const outlined = isMost && segmentsIn(drawing) > 10 * hidden.size + DRAWING_SEGMENTS ? [shown] : [];
  const grounds = [...images, ...outlined];
  return new Set(
    [...hidden].filter(({ box, object }) =>
      (object.isInvisible ? grounds : scans).some((ground) => holdsCentre(ground, box)),
    ),
  );
}

/** What is left out parts the text on either side of it. */
function without(leftOut: Set<Character>, all: Character[]): Character[] {
  return all.flatMap((one, at) => {
    if (leftOut.has(one)) return [];
    return leftOut.has(all[at - 1] ?? one) ? { ...one, isSpaced: true } : one;
  });
}

function kindOf(
  characters: Character[],
  isRecognised: boolean,
  images: Box[],
  drawing: Drawing,
  shown: Box,
): Page['kind'] {
  const imageShare = sumOf(images, areaOf) / areaOf(shown);
  if (characters.length === 0) return imageShare > 0 || segmentsIn(drawing) > DRAWING_SEGMENTS ? 'picture' : 'text';
  if (characters.length < CAPTION_LETTERS)
    return imageShare * 3 > 1 || segmentsIn(drawing) > 100 * DRAWING_SEGMENTS ? 'captioned' : 'text';
  if (isRecognised || imageShare * 2 < 1) return 'text';
  return sumOf(characters, ({ box }) => areaOf(box)) < STAMP_SHARE * areaOf(shown) ? 'captioned' : 'text';
}

function segmentsIn({ shapes }: Drawing): number {
  return sumOf(shapes, ({ segments }) => segments);
}

function isInMargin({ top, bottom }: Box): boolean {
  return bottom <= MARGIN.top || top >= 1 - MARGIN.bottom;
}

function sharesOf(box: Box, page: Box): Box {
  const across = (x: number): number => Math.min(1, Math.max(0, (x - page.left) / widthOf(page)));
  const down = (y: number): number => Math.min(1, Math.max(0, (y - page.top) / heightOf(page)));
  return { left: across(box.left), top: down(box.top), right: across(box.right), bottom: down(box.bottom) };
}
