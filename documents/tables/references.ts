export const MOST_COLUMNS = 16_384;

/** A block of a sheet's cells, with both ends. Rows count from 1 and columns from 0. */
export interface Range {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** From 0, for a reference such as `B2`. */
export function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]+/.exec(reference ?? '')?.[0];
  if (!letters) return undefined;
  const number = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
  return Math.min(number, MOST_COLUMNS) - 1;
}

export function lettersOf(column: number): string {
  return (column >= 26 ? lettersOf(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}

export function rangeOf(reference: string): Range | undefined {
  const [, from, top, to = from, bottom = top] =
    /^([A-Z]+)(\d+)(?::([A-Z]+)(\d+))?$/.exec(reference.replaceAll('$', '')) ?? [];
  const [left, right] = [columnOf(from), columnOf(to)];
  return left === undefined || right === undefined
    ? undefined
    : { top: Number(top), bottom: Number(bottom), left, right };
}
