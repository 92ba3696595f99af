/** A picture with a byte for each pixel, row by row, from 0 for black. */
export interface Grey {
  pixels: Uint8Array;
  width: number;
  height: number;
}

export const WHITE = 255;
/** After `evened`, what is darker is ink. */
export const INK = 170;
/** Light is taken to be even within this share of a picture's size. */
const CELL_SHARE = 1 / 80;
const SMALLEST_CELL = 12;
/** Ink that is nearer than this to the paper is grain, or shows through from the back. */
const LEAST_CONTRAST = 40;
/** This share of the way from the paper to the ink is made white. More would break thin strokes. */
const GRAIN = 0.04;

/** Dark ink on white paper, whatever the shadows, the paper's colour and the ink's strength. It changes its argument. */
export function evened(grey: Grey): Grey {
  const cell = Math.max(SMALLEST_CELL, Math.round(Math.sqrt(grey.pixels.length) * CELL_SHARE));
  let cells = cellsOf(grey, cell);
  if (isLightOnDark(cells)) {
    for (let at = 0; at < grey.pixels.length; at++) grey.pixels[at] = WHITE - (grey.pixels[at] as number);
    cells = cellsOf(grey, cell);
  }
  whiten(grey, cells, cell);
  deepen(grey);
  return grey;
}

interface Cells {
  columns: number;
  rows: number;
  all: { darkest: number; mean: number; paper: number }[];
}

function cellsOf({ pixels, width, height }: Grey, cell: number): Cells {
  const [columns, rows] = [Math.ceil(width / cell), Math.ceil(height / cell)];
  const all = Array.from({ length: columns * rows }, (_, index) => {
    const [left, top] = [(index % columns) * cell, Math.floor(index / columns) * cell];
    const [right, bottom] = [Math.min(width, left + cell), Math.min(height, top + cell)];
    let [darkest, sum, light, lightSum] = [WHITE, 0, 0, 0];
    for (let y = top; y < bottom; y++) {
      for (let at = y * width + left; at < y * width + right; at++) {
        const value = pixels[at] as number;
        sum += value;
        if (value < darkest) darkest = value;
      }
    }
    const mean = sum / ((right - left) * (bottom - top));
    for (let y = top; y < bottom; y++) {
      for (let at = y * width + left; at < y * width + right; at++) {
        if ((pixels[at] as number) < mean) continue;
        light++;
        lightSum += pixels[at] as number;
      }
    }
    return { darkest, mean, paper: lightSum / light };
  });
  return { columns, rows, all };
}

/** Ink covers less than its ground does, so a cell's mean is nearer to the ground. */
function isLightOnDark({ all }: Cells): boolean {
  const inked = all.filter(({ darkest, paper }) => paper - darkest > LEAST_CONTRAST);
  return inked.filter(({ darkest, mean, paper }) => mean - darkest < paper - mean).length > 0.7 * inked.length;
}

function whiten({ pixels, width, height }: Grey, { columns, rows, all }: Cells, cell: number): void {
  const within = (place: number, count: number): number => Math.max(0, Math.min(count - 1, place));
  const around = (values: number[], pick: (...near: number[]) => number): number[] =>
    values.map((_, index) => {
      const near = (step: number): number =>
        values[
          within(Math.floor(index / columns) + Math.floor(step / 3) - 1, rows) * columns +
            within((index % columns) + (step % 3) - 1, columns)
        ] as number;
      return pick(...Array.from({ length: 9 }, (_, step) => near(step)));
    });
  // A cell within a thick letter takes the paper around it, while the edge of a shadow stays where it is.
  const papers = around(
    around(
      all.map(({ paper }) => Math.max(paper, LEAST_CONTRAST)),
      Math.max,
    ),
    Math.min,
  );
  const gains = new Float32Array(columns + 1);
  for (let y = 0; y < height; y++) {
    const down = within(y / cell - 0.5, rows);
    const [above, below] = [Math.floor(down) * columns, Math.ceil(down) * columns];
    for (let column = 0; column < columns; column++) {
      const paper =
        (papers[above + column] as number) * (1 - (down % 1)) + (papers[below + column] as number) * (down % 1);
      gains[column] = WHITE / paper;
    }
    for (let x = 0, at = y * width; x < width; x++, at++) {
      const across = within(x / cell - 0.5, columns);
      const column = across | 0;
      const gain =
        (gains[column] as number) * (1 - across + column) + (gains[column + 1] as number) * (across - column);
      pixels[at] = Math.min(WHITE, (pixels[at] as number) * gain);
    }
  }
}

/** Makes the usual ink dark, however faint it is, and not only the darkest, which may be a stamp or a border. */
function deepen({ pixels }: Grey): void {
  const counts = new Uint32Array(WHITE + 1);
  for (let at = 0; at < pixels.length; at++) (counts[pixels[at] as number] as number)++;
  const inks = counts.subarray(0, WHITE - LEAST_CONTRAST);
  let rest = inks.reduce((sum, count) => sum + count, 0) / 4;
  const black = inks.findIndex((count) => {
    rest -= count;
    return rest <= 0;
  });
  const depth = Math.max(2 * LEAST_CONTRAST, WHITE - black);
  const deep = Uint8ClampedArray.from(counts, (_, value) => (WHITE * (1 - (WHITE - value) / depth)) / (1 - GRAIN));
  for (let at = 0; at < pixels.length; at++) pixels[at] = deep[pixels[at] as number] as number;
}
