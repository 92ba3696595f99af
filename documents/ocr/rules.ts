import { type Grey, INK, WHITE } from './grey.ts';

/** In heights of a letter. */
const LEVEL = { shortest: 5, thickest: 0.4 };
const UPRIGHT = { shortest: 3.5, thickest: 0.3 };

/** Erases the lines of tables and frames from a level picture, since Tesseract loses the words that they enclose. */
export function eraseRules({ pixels, width, height }: Grey, letter: number): void {
  const isInk = (at: number): boolean => (pixels[at] ?? WHITE) < INK;
  /** @param along and `across` are the steps to the next pixel. */
  const erase = (from: number, length: number, along: number, across: number, thickest: number): void => {
    for (let at = from; at < from + length * along; at += along) {
      let [before, after] = [1, 1];
      while (before <= thickest && isInk(at - before * across)) before++;
      while (after <= thickest && isInk(at + after * across)) after++;
      // Where it is thicker, a letter crosses it.
      if (before + after - 1 > thickest) continue;
      for (let step = -before; step <= after; step++) pixels[at + step * across] = WHITE;
    }
  };
  const uprights: [from: number, length: number][] = [];
  const levels: typeof uprights = [];
  const downs = new Uint32Array(width);
  for (let y = 0; y <= height; y++) {
    for (let x = 0, run = 0; x < width; x++) {
      const at = y * width + x;
      const down = downs[x] as number;
      if (y < height && x < width - 1 && (pixels[at] as number) < INK) {
        run++;
        downs[x] = down + 1;
        continue;
      }
      if (run >= LEVEL.shortest * letter) levels.push([at - run, run]);
      if (down >= UPRIGHT.shortest * letter) uprights.push([at - down * width, down]);
      run = 0;
      downs[x] = 0;
    }
  }
  for (const [from, length] of levels) erase(from, length, 1, width, LEVEL.thickest * letter);
  for (const [from, length] of uprights) erase(from, length, width, 1, UPRIGHT.thickest * letter);
}
