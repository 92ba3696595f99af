import { type Box, byLevel, heightOf, holdsCentre, median, middleOf, widthOf } from '../pdf/geometry.ts';
import { blotsIn } from './blots.ts';
import { type Grey, WHITE } from './grey.ts';
import type { Line } from './lines.ts';
import { linesIn } from './tesseract.ts';

type Word = Line[number];

/** A word with less confidence is read again. */
const SURE = 0.6;
/** Ink that is too pale for the first reading. */
const PALE_INK = 215;
/** In heights of a letter. */
const LETTER = { least: 0.5, most: 4 };
const FEWEST_LETTERS = 3;
const EDGE = 2;

/**
 * Tesseract drops or garbles whole lines that are out of step with those beside them, or that a drawing crosses. So the
 * letters that it has not read well are read once more, as scattered text on an empty page.
 */
export async function withRestRead(lines: Line[], grey: Grey, letter: number, languages: string[]): Promise<Line[]> {
  const near = (words: Line): ((box: Box) => Line) => {
    const at = byLevel(words, middleOf);
    return (box) => at(middleOf(box) - LETTER.most * letter, middleOf(box) + LETTER.most * letter);
  };
  const sureNear = near(lines.flat().filter(isSure));
  const rest = blotsIn(grey, PALE_INK).filter(
    (blot) => heightOf(blot) <= LETTER.most * letter && !sureNear(blot).some((word) => holdsCentre(word, blot)),
  );
  const isLetter = (blot: Box): boolean => heightOf(blot) >= LETTER.least * letter && widthOf(blot) > EDGE;
  if (rest.filter(isLetter).length < FEWEST_LETTERS) return lines;
  const wordsNear = near(lines.flat());
  const lineOf = new Map(lines.flatMap((line) => line.map((word) => [word, line])));
  const replaced = new Set<Word>();
  const added: Line[] = [];
  for (const line of await linesIn(only(rest, grey), languages, 'scattered')) {
    const own: Line = [];
    for (const word of line) {
      const under = wordsNear(word).filter((old) => holdsCentre(old, word) || holdsCentre(word, old));
      const isBetter = word.confidence >= SURE && under.every((old) => isWorse(old, word));
      if (!isBetter || !/[\p{L}\p{N}]/u.test(word.text)) continue;
      for (const old of under) replaced.add(old);
      const host = under
        .map((old) => lineOf.get(old) ?? [])
        .find((other) => Math.abs(median(other.map(middleOf)) - middleOf(word)) < letter / 2);
      (host ?? own).push(word);
    }
    added.push(own);
  }
  return [...lines, ...added].map((line) =>
    line.filter((word) => !replaced.has(word)).sort((one, other) => one.left - other.left),
  );
}

/** A lone character may be what is left of a dropped line. */
function isSure({ text, confidence }: Word): boolean {
  return confidence >= SURE && text.length > 1;
}

function isWorse(old: Word, word: Word): boolean {
  return !isSure(old) && (old.confidence < word.confidence || old.text.length < word.text.length);
}

function only(boxes: Box[], { pixels, width, height }: Grey): Grey {
  const kept = new Uint8Array(pixels.length).fill(WHITE);
  for (const { left, top, right, bottom } of boxes) {
    for (let y = Math.max(0, top - EDGE); y < Math.min(height, bottom + EDGE); y++) {
      const from = y * width + Math.max(0, left - EDGE);
      kept.set(pixels.subarray(from, y * width + Math.min(width, right + EDGE)), from);
    }
  }
  return { pixels: kept, width, height };
}
