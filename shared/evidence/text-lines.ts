import type { Span } from '../consensus/types.ts';
import { fieldsIn } from './delimited.ts';
import { indexAt } from './spans.ts';

/** A cell of a line. `from` and `to` say where it stands across a table: in cells between delimiters, else in characters. */
export interface Cell extends Span {
  text: string;
  from: number;
  to: number;
}

export interface Line extends Span {
  index: number;
}

/** A longer line is a paragraph. */
const LONGEST_ROW = 2000;
/** So many lines without cells, such as subheadings, may stand between the rows of one table. */
const MOST_BETWEEN_ROWS = 4;
const MOST_HEADER_ROWS = 4;
/** An amount, but not a year. */
export const FIGURE = /^[^\p{L}\d]{0,4}(?!(?:19|20)\d\d$)\d[\d.,'’ ]*[^\p{L}\d]{0,4}$/u;

/** A text as lines, and its tables as the readers write them: with bars, with tabs, as CSV, or aligned by spaces. */
export class TextLines {
  readonly lines: Line[] = [];
  private readonly cells = new Map<Line, Cell[]>();
  private readonly delimited = new Set<Line>();
  private readonly headers = new Map<Line, Line[]>();

  constructor(readonly text: string) {
    for (let start = 0; start <= text.length; ) {
      const found = text.indexOf('\n', start);
      const end = found < 0 ? text.length : found;
      this.lines.push({ start, end, index: this.lines.length });
      start = end + 1;
    }
  }

  lineAt(offset: number): Line {
    return this.lines[indexAt(this.lines, offset)] as Line;
  }

  textOf({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  /** Those that are not empty. */
  cellsOf(line: Line): Cell[] {
    const cells = this.cells.get(line) ?? this.split(line);
    this.cells.set(line, cells);
    return cells;
  }

  isRow(line: Line): boolean {
    return this.cellsOf(line).length > 1 || this.text[line.start] === '|';
  }

  /** Whether marks part its cells, and not spaces. */
  isDelimited(line: Line): boolean {
    this.cellsOf(line);
    return this.delimited.has(line);
  }

  /** The rows that name the columns of the table in which a row stands. */
  headerOf(row: Line): Line[] {
    const passed: Line[] = [];
    let header: Line[] | undefined;
    for (let line: Line | undefined = row; line && !header; line = this.rowAbove(line)) {
      header = this.headers.get(line) ?? (line !== row && this.isHeader(line) ? this.headerEndingAt(line) : undefined);
      if (!this.isHeader(line)) passed.push(line);
    }
    for (const line of passed) this.headers.set(line, header ?? []);
    return header ?? [];
  }

  /** What the header says above a place. */
  headingAbove(offset: number): string {
    const row = this.lineAt(offset);
    const cells = this.cellsOf(row);
    const cell = cells[indexAt(cells, offset)];
    if (!cell || !this.isRow(row)) return '';
    const headings = this.headerOf(row).map((line) => {
      const gapTo = ({ from, to }: Cell): number => Math.max(from - cell.to, cell.from - to);
      const gap = Math.min(...this.cellsOf(line).map(gapTo));
      const reach = this.isDelimited(line) ? 0 : 4;
      return gap < reach ? this.cellsOf(line).find((heading) => gapTo(heading) === gap)?.text : '';
    });
    return headings.join(' ');
  }

  private isHeader(line: Line): boolean {
    const cells = this.cellsOf(line);
    return cells.length > 1 && !cells.some(({ text }) => FIGURE.test(text) || /^[-—–$]$|:$/.test(text));
  }

  /** In a table of text alone every row looks like a header, and the first ones are. */
  private headerEndingAt(last: Line): Line[] {
    const rows = [last];
    for (let line = this.lines[last.index - 1]; line && this.isHeader(line); line = this.lines[line.index - 1])
      rows.push(line);
    rows.reverse();
    const header = rows.length > MOST_HEADER_ROWS ? rows.slice(0, 1) : rows;
    if (rows.length > MOST_HEADER_ROWS) for (const line of rows.slice(1)) this.headers.set(line, header);
    return header;
  }

  private rowAbove({ index, start }: Line): Line | undefined {
    const reach = this.text[start] === '|' ? 1 : MOST_BETWEEN_ROWS + 1;
    return this.lines.slice(Math.max(0, index - reach), index).findLast((line) => this.isRow(line));
  }

  private split(line: Line): Cell[] {
    const text = this.rowTextOf(line);
    const neighbours = (): string[] => [-1, 1].map((step) => this.rowTextOf(this.lines[line.index + step]));
    const fields =
      text.startsWith('|') || text.includes('\t') ? spansOf(text, /([^|\t]*)[|\t]?/g) : fieldsIn(text, neighbours);
    if (fields) this.delimited.add(line);
    return (fields ?? spansOf(text, /\S+(?: \S+)*/g)).flatMap(({ start: at, end }, place) => {
      const piece = text.slice(at, end);
      const content = piece.trim().replace(/^"(.*)"$/, '$1');
      const start = line.start + at + piece.indexOf(content);
      const [from, to] = fields ? [place, place + 1] : [at, end];
      return content ? { text: content, start, end: start + content.length, from, to } : [];
    });
  }

  private rowTextOf(line: Line | undefined): string {
    return !line || line.end - line.start > LONGEST_ROW ? '' : this.textOf(line);
  }
}

/** Each ends with the pattern's first group, where it has one. */
function spansOf(text: string, pattern: RegExp): Span[] {
  return [...text.matchAll(pattern)].map(({ 0: all, 1: own = all, index }) => ({
    start: index,
    end: index + own.length,
  }));
}
