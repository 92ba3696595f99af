import type { Box } from '../pdf/geometry.ts';
import { type Grey, INK } from './grey.ts';

interface Blot extends Box {
  /** The blot that this one has turned out to be part of. */
  whole?: Blot;
}

interface Stroke {
  left: number;
  right: number;
  blot: Blot;
}

/** The boxes of the pieces of ink that hang together. Most are letters. */
export function blotsIn({ pixels, width, height }: Grey, ink = INK): Box[] {
  const blots: Blot[] = [];
  let above: Stroke[] = [];
  for (let y = 0; y < height; y++) {
    const strokes: Stroke[] = [];
    for (let [x, first] = [0, 0]; x < width; x++) {
      if ((pixels[y * width + x] as number) >= ink) continue;
      const left = x;
      while (x < width && (pixels[y * width + x] as number) < ink) x++;
      while ((above[first]?.right ?? left) < left) first++;
      let blot: Blot | undefined;
      for (let at = first; at < above.length && (above[at] as Stroke).left <= x; at++) {
        const touched = wholeOf((above[at] as Stroke).blot);
        blot ??= touched;
        if (touched === blot) continue;
        touched.whole = blot;
        widen(blot, touched);
      }
      const own = { left, top: y, right: x, bottom: y + 1, whole: undefined };
      if (blot) widen(blot, own);
      else blots.push(own);
      strokes.push({ left, right: x, blot: blot ?? own });
    }
    above = strokes;
  }
  return blots.filter(({ whole }) => !whole);
}

function wholeOf(blot: Blot): Blot {
  let whole = blot;
  while (whole.whole) whole = whole.whole;
  if (whole !== blot) blot.whole = whole;
  return whole;
}

function widen(box: Box, by: Box): void {
  box.left = Math.min(box.left, by.left);
  box.top = Math.min(box.top, by.top);
  box.right = Math.max(box.right, by.right);
  box.bottom = Math.max(box.bottom, by.bottom);
}
