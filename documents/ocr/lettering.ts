import { sumOf } from '../../shared/lists.ts';
import { type Box, byLevel, centreOf, heightOf, median, middleOf, widthOf } from '../pdf/geometry.ts';
import { blotsIn } from './blots.ts';
import type { Grey } from './grey.ts';

/** How the text of a picture lies, as its ink tells before a word is read. */
export interface Lettering {
  /** Of its lines, clockwise in degrees, from -45 to 135. It may as well be upside down. */
  angle: number;
  /** Whether the lines could not also run at right angles to that. */
  isSure: boolean;
  /** Of a usual letter, in pixels. */
  height: number;
}

const DEGREE = Math.PI / 180;
const SMALLEST_LETTER = 5;
const FEWEST_LETTERS = 3;
const SAMPLE = 1500;
/** In degrees. */
const SEARCH = { reach: 12, step: 0.1, level: 0.25 };

/** Nothing for a picture that has nothing like text. */
export function letteringOf(grey: Grey): Lettering | undefined {
  const letters = blotsIn(grey).filter((box) => {
    const size = sizeOf(box);
    const isRule = size > 8 * Math.min(widthOf(box), heightOf(box));
    return size >= SMALLEST_LETTER && size < Math.max(grey.width, grey.height) / 4 && !isRule;
  });
  const pairs = neighboursAmong(letters);
  if (pairs.length < FEWEST_LETTERS) return undefined;
  // Doubled, a direction and its opposite are the same.
  const doubled = pairs.map(
    ([one, other]) => 2 * Math.atan2(middleOf(other) - middleOf(one), centreOf(other) - centreOf(one)),
  );
  const [x, y] = [Math.cos, Math.sin].map((part) => sumOf(doubled, part)) as [number, number];
  const isSure = Math.hypot(x, y) > 0.3 * pairs.length;
  const rough = ((Math.atan2(isSure ? y : 0, x) / 2 / DEGREE + 225) % 180) - 45;
  const height = usualOf(pairs.map(([one]) => (rough < 45 ? heightOf(one) : widthOf(one))));
  const usual = letters.filter((box) => sizeOf(box) > height / 2 && sizeOf(box) < 3 * height);
  return { angle: sharpest(sampleOf(usual), rough, height), isSure, height };
}

function sizeOf(box: Box): number {
  return Math.max(widthOf(box), heightOf(box));
}

function sampleOf(boxes: Box[]): Box[] {
  const step = Math.ceil(boxes.length / SAMPLE);
  return boxes.filter((_, index) => index % step === 0);
}

/** A median in which large ones count more, since specks and the pieces of broken letters are many. */
function usualOf(heights: number[]): number {
  const most = 4 * median(heights);
  return median(heights.flatMap((height) => Array<number>(Math.min(height, most)).fill(height)));
}

/** Letters stand nearer to the next one in their line than to the next line. */
function neighboursAmong(letters: Box[]): [Box, Box][] {
  const at = byLevel(letters, middleOf);
  return sampleOf(letters).flatMap((one): [Box, Box][] => {
    const size = sizeOf(one);
    let [nearest, least] = [undefined as Box | undefined, size];
    for (const other of at(middleOf(one) - 2 * size, middleOf(one) + 2 * size)) {
      const across = Math.max(0, other.left - one.right, one.left - other.right);
      if (across >= least || other === one || sizeOf(other) > 2 * size || size > 2 * sizeOf(other)) continue;
      const gap = Math.hypot(across, Math.max(0, other.top - one.bottom, one.top - other.bottom));
      if (gap < least) [nearest, least] = [other, gap];
    }
    return nearest ? [[one, nearest]] : [];
  });
}

/** The angle near a rough one at which letters fall into the fewest lines. */
function sharpest(letters: Box[], rough: number, height: number): number {
  const sharpnessAt = (angle: number): number => {
    const [cos, sin] = [Math.cos(angle * DEGREE), Math.sin(angle * DEGREE)];
    const levels = Float64Array.from(letters, (box) => middleOf(box) * cos - centreOf(box) * sin).sort();
    let sum = 0;
    for (let at = 0, first = 0, total = 0; at < levels.length; total += levels[at++] as number) {
      const floor = (levels[at] as number) - height / 2;
      while ((levels[first] as number) < floor) total -= levels[first++] as number;
      sum += total - (at - first) * floor;
    }
    return sum;
  };
  const bestOf = (middle: number, reach: number, step: number): number => {
    const angles = Array.from({ length: Math.round((2 * reach) / step) + 1 }, (_, at) => middle - reach + at * step);
    const scores = angles.map(sharpnessAt);
    return angles[scores.indexOf(Math.max(...scores))] ?? middle;
  };
  const best = bestOf(bestOf(Math.round(rough), SEARCH.reach, 0.5), 0.5, SEARCH.step);
  const square = Math.round(best / 90) * 90;
  // Turning blurs, so it has to be worth it.
  return Math.abs(best - square) < SEARCH.level || sharpnessAt(best) <= 1.02 * sharpnessAt(square) ? square : best;
}
