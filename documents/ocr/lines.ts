import { sumOf } from '../../shared/lists.ts';
import type { OcrWord } from '../../shared/pipeline/ocr.ts';
import type { Box } from '../pdf/geometry.ts';

export type Line = Required<OcrWord>[];

/** The lines of a picture, in pixels, as they stand once it is upright. */
export interface Found {
  lines: Line[];
  /** Where a box of theirs is in the picture as it came, in shares of it. */
  placeOf(box: Box): Box;
}

/** The mean over the characters. */
export function confidenceOf(lines: Line[]): number {
  return sumOver(lines, (confidence) => confidence) / (sumOver(lines, () => 1) || 1);
}

/** Many doubtful characters are worth less than a few sure ones. */
export function worthOf(lines: Line[]): number {
  return sumOver(lines, (confidence) => confidence ** 3);
}

function sumOver(lines: Line[], worth: (confidence: number) => number): number {
  return sumOf(lines.flat(), ({ text, confidence }) => text.length * worth(confidence));
}
