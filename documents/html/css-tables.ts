import { sumOf } from '../../shared/lists.ts';
import { type Cell, gridOf } from '../tables/grid.ts';
import { barredLines } from '../tables/write.ts';
import { type Box, isBox, itemsOf } from './boxes.ts';
import type { Style } from './css/style.ts';
import { split } from './css/values.ts';
import { finished, LINE } from './edges.ts';
import { plays, type TextOf } from './tables.ts';

const MOST = { columns: 100, rowSpan: 1000, cellLength: 400 };

/** The rows that boxes make by standing side by side. */
interface Rows {
  cells: Cell[][];
  width: number;
  /** Whether the style says that it is a table. A mere row of boxes may be a menu. */
  isDeclared: boolean;
}

/** Finds the tables that grids, and repeated rows of boxes, make. */
export class CssTables {
  private readonly known = new Map<Box, Rows | undefined>();

  constructor(
    private readonly textOf: TextOf,
    private readonly cellText: TextOf,
  ) {}

  /** The text of a box's children, with such tables between bars. */
  contentOf(box: Box): string {
    const own = /grid/.test(box.style.get('display')) ? this.rowsOf(box) : undefined;
    if (own?.isDeclared) return written(own.cells);
    const texts: string[] = [];
    let run: { rows: Rows[]; start: number } = { rows: [], start: 0 };
    const endRun = (): void => {
      const cells = run.rows.flatMap((rows) => rows.cells);
      const isTable = run.rows.some(({ isDeclared }) => isDeclared) || hasGaps(cells);
      if (isTable) texts.splice(run.start, texts.length, written(cells));
    };
    for (const child of box.children) {
      const rows = isBox(child) ? this.rowsOf(child) : undefined;
      const isBlank = !isBox(child) && child.trim() === '';
      if (!isBlank && rows?.width !== run.rows[0]?.width) {
        endRun();
        run = { rows: [], start: texts.length };
      }
      if (rows) run.rows.push(rows);
      texts.push(this.textOf(child));
    }
    endRun();
    return texts.join('');
  }

  private rowsOf(box: Box): Rows | undefined {
    if (!box.children.some(isBox) || plays('table', box) || box.marker) return undefined;
    if (!this.known.has(box)) this.known.set(box, this.findRows(box));
    return this.known.get(box);
  }

  private findRows(box: Box): Rows | undefined {
    const { style } = box;
    const all = itemsOf(box);
    if (!all.every(isBox)) return undefined;
    // Rows of floats end with an empty block that clears them.
    const last = all.at(-1);
    if (last && all[0]?.style.isOutOfFlow && !last.style.isOutOfFlow && last.children.length === 0) all.pop();
    const items = all
      .filter((item) => !/absolute|fixed/.test(item.style.get('position')) || this.cellText(item).trim() !== '')
      .sort((one, other) => Number(one.style.get('order')) - Number(other.style.get('order')));
    const columns = /grid/.test(style.get('display')) ? columnCount(style.get('grid-template-columns')) : 0;
    const areCells = items.every((item) => plays('cell', item));
    const isRow = /flex/.test(style.get('display'))
      ? !style.get('flex-direction').includes('column')
      : areCells || items.every(({ style: own }) => own.isOutOfFlow || own.get('display') === 'inline-block');
    if (columns < 2 && !(isRow && items.length > 1)) return this.rowsWithin(items);
    if (style.get('flex-direction').includes('row-reverse')) items.reverse();
    const texts = items.map((item) => finished(this.cellText(item)).trim());
    if (texts.some((text) => text.length > MOST.cellLength || /^\| |\n\||\n\n/.test(text))) return undefined;
    if (columns < 2) return { cells: [texts.map((text) => ({ text }))], width: items.length, isDeclared: areCells };
    const cells = placed(items, texts, columns, style.get('grid-auto-flow'));
    return cells && { cells, width: columns, isDeclared: cells.length > 1 };
  }

  /** Those of a wrapper, such as the body under a row of headings. */
  private rowsWithin(items: Box[]): Rows | undefined {
    const inner = items.map((item) => this.rowsOf(item));
    const width = inner[0]?.width;
    if (!width || !inner.every((rows): rows is Rows => rows?.width === width)) return undefined;
    return { cells: inner.flatMap(({ cells }) => cells), width, isDeclared: inner.some((rows) => rows.isDeclared) };
  }
}

function written(cells: Cell[][]): string {
  return LINE + barredLines(gridOf(cells)).join(LINE) + LINE;
}

/** Whether a column is filled in some rows only, so that the text alone would not tell the columns apart. */
function hasGaps(rows: Cell[][]): boolean {
  if (rows.length < 2) return false;
  const filled = gridOf(rows)
    .map((row) => Array.from(row, (cell) => (cell?.text ? 'x' : ' ')).join(''))
    .filter((row) => row.includes('x'));
  return new Set(filled.map((row) => row.trimEnd())).size > 1 && filled.some((row) => /x.*x/.test(row));
}

/** 0 when it depends on the room. */
function columnCount(template: string): number {
  const counts = split(template).map((track) => {
    const [, times, tracks = ''] = /^repeat\(([^,]+),(.*)\)$/s.exec(track) ?? [];
    return times ? Number(times) * columnCount(tracks) : Number(!track.startsWith('['));
  });
  const count = sumOf(counts, (own) => own);
  return count <= MOST.columns ? count : 0;
}

/** As a grid places its items, row by row. Nothing if they go by names or by columns. */
function placed(items: Box[], texts: string[], width: number, flow: string): Cell[][] | undefined {
  if (flow.includes('column')) return undefined;
  const rows: Cell[][] = [];
  const taken = new Set<number>();
  let next = 0;
  for (const [index, { style }] of items.entries()) {
    const [across, down] = [trackOf(style, 'column', width), trackOf(style, 'row', 0)];
    const fits = across.span + (across.start ?? 0) <= width && down.span + (down.start ?? 0) <= items.length + 1;
    if (!fits || down.span > MOST.rowSpan) return undefined;
    const isFree = (at: number): boolean =>
      (across.start ?? at % width) === at % width &&
      (at % width) + across.span <= width &&
      Array.from({ length: across.span }).every((_, offset) => !taken.has(at + offset));
    let at = down.start === undefined ? next : down.start * width;
    while (!isFree(at)) at++;
    for (let row = 0; row < down.span; row++) {
      for (let column = 0; column < across.span; column++) taken.add(at + row * width + column);
    }
    const row = Math.floor(at / width);
    while (rows.length <= row) rows.push([]);
    rows[row]?.push({ text: texts[index] ?? '', column: at % width, columns: across.span, rows: down.span });
    if (down.start === undefined) next = at + across.span;
  }
  return rows;
}

/** The span is NaN for a line that is given by name. */
function trackOf(style: Style, axis: string, count: number): { start?: number; span: number } {
  const [start, end] = ['start', 'end'].map((side) => style.get(`grid-${axis}-${side}`).replace('auto', ''));
  const lineOf = (line = ''): number | undefined =>
    line === '' || line.startsWith('span') ? undefined : Number(line) + (Number(line) < 0 ? count + 1 : -1);
  const [from, to] = [lineOf(start), lineOf(end)];
  const span =
    from !== undefined && to !== undefined ? to - from : Number(/span (\d+)/.exec(`${start} ${end}`)?.[1] ?? 1);
  const first = from ?? (to === undefined ? undefined : to - span);
  return {
    start: first,
    span: span >= 1 && Number.isInteger(span + (first ?? 0)) && (first ?? 0) >= 0 ? span : Number.NaN,
  };
}
