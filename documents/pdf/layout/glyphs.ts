import { type Box, centreOf, concatenated, heightOf, median, middleOf, type Run, runsOf, turned } from '../geometry.ts';

/** A character on a page, or a few that cannot be parted. */
export interface Glyph {
  text: string;
  /** As wide as its advance, and as high as its font. */
  box: Box;
  /** Where it starts on its baseline. */
  x: number;
  y: number;
  size: number;
  /** Clockwise, in radians. */
  angle: number;
  /** Whether a space comes before it. */
  isSpaced: boolean;
  isStruck?: boolean;
  /** Pale or translucent, as watermarks are. */
  isFaint?: boolean;
}

/** A glyph with its place turned so that it reads from left to right, and down the page. */
export interface Upright extends Pick<Glyph, 'text' | 'box' | 'size' | 'isSpaced' | 'isStruck' | 'isFaint'> {
  left: number;
  right: number;
  middle: number;
  height: number;
  baseline: number;
}

export interface Direction {
  glyphs: Upright[];
  /** By how many quarters of a circle it was turned, or nothing if it is oblique. */
  turn?: number;
}

/** In sizes of the font. */
export const NARROWEST_SPACE = 0.14;
const QUARTER = Math.PI / 2;
const DEGREE = Math.PI / 180;
const MOST_SKEW = 6 * DEGREE;
const LINE_HEIGHT = 1.15;
const IDEOGRAPH = /[\u3000-\u30FF\u3400-\u9FFF\uAC00-\uD7AF]/;
/** A shorter stack of ideographs is the heading of a narrow column. */
const SHORTEST_VERTICAL_LINE = 6;

/** The glyphs by the way that they run. */
export function directionsOf(glyphs: Glyph[]): Direction[] {
  const square: Glyph[][] = [[], [], [], []];
  const oblique: Glyph[] = [];
  const usual = skewOf(median(glyphs.map(({ angle }) => skewOf(angle))));
  const pageSkew = Math.abs(usual) <= MOST_SKEW ? usual : 0;
  for (const glyph of withVerticalLinesTurned(glyphs)) {
    const isSquare = Math.abs(skewOf(glyph.angle) - pageSkew) <= MOST_SKEW;
    (isSquare ? square[Math.round(glyph.angle / QUARTER) & 3] : oblique)?.push(glyph);
  }
  return [
    ...square.map((all, turn) => {
      const skew = median(all.map(({ angle }) => skewOf(angle)));
      const slopes = runsOf(all, (last, next) => last.angle === next.angle);
      return { turn, glyphs: concatenated(slopes.map((slope) => straightened(slope, turn, skew))) };
    }),
    ...obliqueDirections(oblique),
  ].filter((direction) => direction.glyphs.length > 0);
}

/** A line with a slope of its own stays in the row where it starts. */
function straightened(glyphs: Run<Glyph>, turn: number, skew: number): Upright[] {
  const isLevel = Math.abs(skew) < DEGREE / 20;
  const placed = (glyph: Glyph): Upright => (isLevel ? level(glyph, turn) : tilted(glyph, turn * QUARTER + skew));
  if (Math.abs(skewOf(glyphs[0].angle) - skew) < DEGREE / 20) return glyphs.map(placed);
  const ownLevel = (glyph: Glyph): number => tilted(glyph, glyph.angle).baseline;
  const lines = runsOf(glyphs, (last, next) => Math.abs(ownLevel(last) - ownLevel(next)) < last.size / 4);
  return lines.flatMap((line) => {
    const { middle, baseline } = placed(line[0]);
    return line.map((glyph) => ({ ...placed(glyph), middle, baseline }));
  });
}

function skewOf(angle: number): number {
  return angle - Math.round(angle / QUARTER) * QUARTER;
}

function obliqueDirections(glyphs: Glyph[]): Direction[] {
  const lines = runsOf(glyphs, (last, next) => Math.abs(last.angle - next.angle) < DEGREE);
  // Letters on a curve, as on a seal, each have an angle of their own. They are laid end to end.
  const curves = runsOf(lines, (last, next) => last.length === 1 && next.length === 1);
  return curves.map((curve) => {
    if (curve.length === 1) return { glyphs: curve[0].map((glyph) => tilted(glyph, curve[0][0].angle)) };
    const straight = curve.map(([glyph], at) => ({ ...level(glyph, 0), left: at, right: at + 1 }));
    return { glyphs: straight.map((glyph) => ({ ...glyph, middle: 0, baseline: 0, height: 1, size: 1 })) };
  });
}

function level(glyph: Glyph, turn: number): Upright {
  const box = turned(glyph.box, turn);
  const baseline = (turn % 2 ? -glyph.x : glyph.y) * (turn > 1 ? -1 : 1);
  return upright(glyph, box.left, box.right, middleOf(box), heightOf(box), baseline);
}

function tilted(glyph: Glyph, angle: number): Upright {
  const [cos, sin, x, y] = [Math.cos(angle), Math.sin(angle), centreOf(glyph.box), middleOf(glyph.box)];
  const left = glyph.x * cos + glyph.y * sin;
  const right = Math.max(left, 2 * (x * cos + y * sin) - left);
  return upright(glyph, left, right, y * cos - x * sin, glyph.size * LINE_HEIGHT, glyph.y * cos - glyph.x * sin);
}

function upright(glyph: Glyph, left: number, right: number, middle: number, height: number, baseline: number): Upright {
  const { text, box, size, isSpaced, isStruck, isFaint } = glyph;
  return { text, box, size, isSpaced, isStruck, isFaint, left, right, middle, height, baseline };
}

/** Chinese, Japanese and Korean that run down the page read like text that is turned clockwise. */
function withVerticalLinesTurned(glyphs: Glyph[]): Glyph[] {
  if (!glyphs.some(({ text }) => IDEOGRAPH.test(text))) return glyphs;
  const stacks = runsOf(glyphs, (last, next) => {
    const step = (next.y - last.y) / last.size;
    return Math.abs(last.angle) < DEGREE && Math.abs(next.x - last.x) < last.size / 3 && step > 0.4 && step < 1.16;
  });
  const isLine = (stack: Glyph[]): boolean => stack.length > 1 && stack.some(({ text }) => IDEOGRAPH.test(text));
  const isVerticalPage = stacks.filter(isLine).flat().length * 2 > glyphs.length;
  const hasLines = stacks.some((stack) => isLine(stack) && stack.length >= SHORTEST_VERTICAL_LINE);
  return stacks.flatMap((stack) => {
    if (!hasLines || !(isVerticalPage || isLine(stack))) return stack;
    if (Math.abs(stack[0].angle) >= DEGREE) return stack;
    return stack.map((glyph, at) => {
      const [x, half] = [centreOf(stack[0].box), glyph.size / 2];
      const box = { ...glyph.box, left: x - half, right: x + half };
      return { ...glyph, box, x, y: box.top, angle: QUARTER, isSpaced: at === 0 };
    });
  });
}
