/** Characters that follow one another closely on a line. */
export interface Fragment {
  text: string;
  /** In quarters of a circle. Places are those after turning it upright. */
  turn: number;
  left: number;
  right: number;
  /** Grows down the page. */
  middle: number;
  height: number;
}

/** A gap wider than this share of the text's height parts two cells. */
export const CELL_GAP = 0.75;
/** The fewest spaces between cells. One alone may stand within a number. */
const GUTTER = 2;
const WIDEST_LINE = 400;
/** How many fragments on each side of a jump tell whether it leads to the next column of prose. */
const PROSE_SAMPLE = 8;

/**
 * A page's text by where it stands, whatever order it was drawn in: a table's row is a line, and spaces keep its cells
 * under their headings. Columns of prose come one after another.
 */
export function layOut(fragments: Fragment[]): string {
  const directions = [0, 1, 2, 3].map((turn) => fragments.filter((fragment) => fragment.turn === turn));
  return directions
    .filter(({ length }) => length > 0)
    .sort((one, other) => other.length - one.length)
    .flatMap(columnsOf)
    .map(textOf)
    .join('\n\n');
}

function columnsOf(fragments: Fragment[]): Fragment[][] {
  const starts = [...fragments.keys()].filter((index) => index === 0 || startsColumn(fragments, index));
  return starts.map((start, at) => fragments.slice(start, starts[at + 1]));
}

function startsColumn(fragments: Fragment[], index: number): boolean {
  const [last, next] = [fragments[index - 1], fragments[index]];
  if (!last || !next || next.middle > last.middle - 3 * last.height || next.left < last.left + 5 * last.height)
    return false;
  const before = fragments.slice(Math.max(0, index - PROSE_SAMPLE), index);
  return isProse(before) && isProse(fragments.slice(index, index + PROSE_SAMPLE));
}

function isProse(fragments: Fragment[]): boolean {
  return fragments.filter(({ text }) => text.length >= 25).length * 2 >= PROSE_SAMPLE;
}

function textOf(fragments: Fragment[]): string {
  const rows = rowsOf(fragments);
  const columnOf = gridOf(fragments, rows);
  return rows
    .map((row, index) => {
      const [[first], [above] = []] = [row, rows[index - 1] ?? []];
      const isApart = above && first.middle - above.middle > 1.7 * Math.max(first.height, above.height);
      return (isApart ? '\n' : '') + lineOf(row, columnOf);
    })
    .join('\n');
}

/** Where on a line of text each fragment belongs. Space that no row of several cells uses is squeezed out. */
function gridOf(fragments: Fragment[], rows: Row[]): (fragment: Fragment) => number {
  const margin = fragments.reduce((least, { left }) => Math.min(least, left), Number.POSITIVE_INFINITY);
  const widths = fragments.map(({ left, right, text }) => (right - left) / text.length).sort((a, b) => a - b);
  const unit = widths[widths.length >> 1] || 1;
  const placeOf = ({ left }: Fragment): number => Math.min(Math.round((left - margin) / unit), WIDEST_LINE);
  const isUsed = new Uint8Array(WIDEST_LINE + 1);
  for (const cell of rows.filter(({ length }) => length > 1).flat()) {
    isUsed.fill(1, placeOf(cell), placeOf(cell) + cell.text.length + GUTTER);
  }
  let used = 0;
  const columns = Array.from(isUsed, (flag) => (flag ? used++ : used));
  return (fragment) => columns[placeOf(fragment)] ?? 0;
}

type Row = [Fragment, ...Fragment[]];

function rowsOf(fragments: Fragment[]): Row[] {
  const rows: Row[] = [];
  for (const fragment of fragments.toSorted((one, other) => one.middle - other.middle)) {
    const row = rows.at(-1);
    if (row && fragment.middle - row[0].middle <= Math.min(fragment.height, row[0].height) / 2) row.push(fragment);
    else rows.push([fragment]);
  }
  return rows;
}

function lineOf(row: Fragment[], columnOf: (fragment: Fragment) => number): string {
  let line = '';
  let last: Fragment | undefined;
  for (const fragment of row.toSorted((one, other) => one.left - other.left)) {
    // Bold is sometimes made by drawing the same text twice.
    if (last?.text === fragment.text && fragment.left - last.left < fragment.height / 8) continue;
    const gap = last ? (fragment.left - last.right) / fragment.height : Number.POSITIVE_INFINITY;
    if (gap > CELL_GAP) line = line.padEnd(Math.max(columnOf(fragment), last ? line.length + GUTTER : 0));
    else if (Math.abs(gap) > 0.1) line += ' ';
    line += fragment.text;
    last = fragment;
  }
  return line;
}
