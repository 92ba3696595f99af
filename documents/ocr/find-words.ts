import { greyOf, pictureOf } from '../image/picture.ts';
import type { Box } from '../pdf/geometry.ts';
import { evened, type Grey, WHITE } from './grey.ts';
import { type Lettering, letteringOf } from './lettering.ts';
import { confidenceOf, type Found, worthOf } from './lines.ts';
import { withRestRead } from './rest.ts';
import { eraseRules } from './rules.ts';
import { linesIn } from './tesseract.ts';

type Reading = Found & { level: Grey };

/** The heights of a letter that Tesseract reads best, in pixels. */
const LETTER = { least: 24, most: 36 };
const MOST_PIXELS = 12_000_000;
/** Tesseract takes no longer side. */
const LONGEST_SIDE = 30_000;
const REST_OF_A_RULE = /^(\||[|_—]*_[|_—]*)$/;
const MARGIN = 12;
/** Text that is the wrong way up is read with less confidence than this. */
const UPRIGHT_CONFIDENCE = 0.65;
/** With less, it is a photo or a pattern. */
const LEAST_CONFIDENCE = 0.33;
/** In pixels. */
const MENDING_BLUR = 1.2;

/**
 * Reads a picture whichever way its text lies. Only a poor reading is followed by another.
 * @param known what need not be read, in shares of the picture.
 */
export async function findWords(picture: Grey, known: Box[], languages: string[]): Promise<Found | undefined> {
  const even = evened(picture);
  for (const box of known) erase(even, box);
  const { grey, lettering } = await withWholeLetters(even);
  if (!lettering) return undefined;
  const { angle, height, isSure } = lettering;
  const scale = Math.min(
    Math.min(Math.max(height, LETTER.least), LETTER.most) / height,
    Math.sqrt(MOST_PIXELS / grey.pixels.length),
    LONGEST_SIDE / Math.hypot(grey.width, grey.height),
  );
  let best: Reading | undefined;
  for (const turn of isSure ? [0, 180] : [0, 180, 90, 270]) {
    const found = await readAt(grey, angle + turn, scale, height * scale, languages);
    if (!best || worthOf(found.lines) > worthOf(best.lines)) best = found;
    if (confidenceOf(best.lines) >= UPRIGHT_CONFIDENCE) break;
  }
  if (!best || confidenceOf(best.lines) < LEAST_CONFIDENCE) return undefined;
  const lines = await withRestRead(best.lines, best.level, height * scale, languages);
  return { placeOf: best.placeOf, lines: lines.map((line) => line.filter(({ text }) => !REST_OF_A_RULE.test(text))) };
}

/** Letters that a worn printer has left in pieces show no direction, until their gaps are closed. */
async function withWholeLetters(grey: Grey): Promise<{ grey: Grey; lettering?: Lettering }> {
  const lettering = letteringOf(grey);
  if (lettering?.isSure !== false) return { grey, lettering };
  const mended = await greyOf(pictureOf(grey).blur(MENDING_BLUR).linear(2, -WHITE));
  const after = letteringOf(mended);
  return after?.isSure ? { grey: mended, lettering: after } : { grey, lettering };
}

function erase({ pixels, width, height }: Grey, { left, top, right, bottom }: Box): void {
  const [from, to] = [Math.max(0, Math.floor(left * width)), Math.min(width, Math.ceil(right * width))];
  if (from >= to) return;
  for (let y = Math.max(0, Math.floor(top * height)); y < Math.min(height, bottom * height); y++)
    pixels.fill(WHITE, y * width + from, y * width + to);
}

async function readAt(grey: Grey, angle: number, scale: number, letter: number, languages: string[]): Promise<Reading> {
  const [width, height] = [Math.ceil(grey.width * scale), Math.ceil(grey.height * scale)];
  const scaled = await greyOf(pictureOf(grey).resize(width, height, { fit: 'fill' }));
  const [background, margins] = ['white', { top: MARGIN, right: MARGIN, bottom: MARGIN, left: MARGIN }];
  const level = await greyOf(
    pictureOf(scaled)
      .rotate(-angle, { background })
      .extend({ ...margins, background }),
  );
  eraseRules(level, letter);
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  const [middleX, middleY] = [level.width / 2, level.height / 2];
  const share = (offset: number, whole: number): number => Math.min(1, Math.max(0, 0.5 + offset / whole));
  const placeOf = ({ left, top, right, bottom }: Box): Box => {
    const corners = [left, right].flatMap((x) => [top, bottom].map((y) => ({ x: x - middleX, y: y - middleY })));
    const xs = corners.map(({ x, y }) => share(x * cos - y * sin, width));
    const ys = corners.map(({ x, y }) => share(x * sin + y * cos, height));
    return { left: Math.min(...xs), top: Math.min(...ys), right: Math.max(...xs), bottom: Math.max(...ys) };
  };
  return { lines: await linesIn(level, languages), placeOf, level };
}
