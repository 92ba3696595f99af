import type { Span } from '../consensus/types.ts';

/** In shares of the page as it is shown, from its top left. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Where a stretch of a page's text stands. */
export type Word = Span & Box;

// A document keeps its words as text, twelve characters to a word, which is a third of what JSON would take. Each of six
// numbers has two digits: twice the gap since the last word, plus one if a line begins; the length; and the four sides.
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const LARGEST = 64 * 64 - 1;
const LONGEST_GAP = (LARGEST - 1) / 2;

export function packWords(text: string, words: Word[]): string {
  let [packed, last] = ['', 0];
  const put = (...numbers: number[]): void => {
    for (const number of numbers) packed += DIGITS.charAt(number >> 6) + DIGITS.charAt(number & 63);
  };
  for (const word of words.toSorted((one, other) => one.start - other.start)) {
    if (word.start < last) continue;
    const beginsLine = text.slice(last, word.start).includes('\n');
    for (; word.start - last > LONGEST_GAP; last += LONGEST_GAP) put(2 * LONGEST_GAP, 0, 0, 0, 0, 0);
    const length = Math.min(word.end - word.start, LARGEST);
    const sides = [word.left, word.top, word.right, word.bottom].map((share) =>
      Math.round(Math.min(1, Math.max(0, share || 0)) * LARGEST),
    );
    put(2 * (word.start - last) + Number(beginsLine), length, ...sides);
    last = word.start + length;
  }
  return packed;
}

export function unpackWords(packed: string): (Word & { line: number })[] {
  const words: ReturnType<typeof unpackWords> = [];
  for (let [at, end, line] = [0, 0, 0]; at < packed.length; at += 12) {
    const number = (index: number): number =>
      DIGITS.indexOf(packed.charAt(at + 2 * index)) * 64 + DIGITS.indexOf(packed.charAt(at + 2 * index + 1));
    const share = (index: number): number => Math.round((number(index) / LARGEST) * 10_000) / 10_000;
    const start = end + (number(0) >> 1);
    end = start + number(1);
    line += number(0) & 1;
    if (end > start) words.push({ start, end, line, left: share(2), top: share(3), right: share(4), bottom: share(5) });
  }
  return words;
}

export function boxAround(boxes: Box[]): Box {
  const sides = (side: keyof Box): number[] => boxes.map((box) => box[side]);
  return {
    left: Math.min(...sides('left')),
    top: Math.min(...sides('top')),
    right: Math.max(...sides('right')),
    bottom: Math.max(...sides('bottom')),
  };
}
