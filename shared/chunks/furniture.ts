import { indexAt } from '../evidence/spans.ts';
import type { Line, TextLines } from '../evidence/text-lines.ts';
import { kindOf } from './line-kinds.ts';
import { gistOf, namesPage, type Page } from './pages.ts';
import { type Table, tablesIn } from './tables.ts';

const MOST_AT_TOP = 16;
const MOST_AT_FOOT = 6;
/** So many lines of their own, such as a subheading, may stand between the two halves of a table. */
const MOST_KEPT = 3;
const MOST_SHIFT = 3;
const SUM = /\d[.,]\d\d(?![\d.])|\d,\d{3}/;
const CARRIED = /forward|carried|carry|[bc]\/f|übertrag|report|riporto|suma y sigue/i;

/**
 * The lines that interrupt a table where it runs over pages: page numbers, running heads and feet, and its repeated
 * header. A line is among them only if it says nothing, or if the page before or after says the same.
 */
export function furnitureIn(lines: TextLines, pages: Page[]): Set<Line> {
  const finder = new FurnitureFinder(lines);
  return new Set(pages.flatMap((page, at) => (pages[at + 1] ? finder.between(page, pages[at + 1] as Page) : [])));
}

class FurnitureFinder {
  private readonly tables: Table[];
  /** For a header line that is left out, the one that stands for it. */
  private readonly originals = new Map<Line, Line>();

  constructor(private readonly lines: TextLines) {
    this.tables = tablesIn(lines, lines.lines);
  }

  between(page: Page, next: Page): Line[] {
    if (page.file !== next.file) return [];
    const foot = this.footOf(page, next);
    const before = page.lines.filter((line) => !foot.includes(line));
    const last = before.slice(-MOST_KEPT - 1).findLast((line) => this.tableWith(line));
    const table = last && this.tableWith(last);
    if (!last || !table) return [];
    const top = this.topOf(next, page, table);
    const after = next.lines.filter((line) => !top.includes(line));
    const isRow = (line: Line): boolean => this.tableWith(line) !== undefined;
    const first = after.slice(0, MOST_KEPT + 1).find((line) => isRow(line) && line.index > (top.at(-1)?.index ?? 0));
    if (!first) return [];

    const kept = [
      ...before.filter(({ index }) => index > last.index),
      ...after.filter(({ index }) => index < first.index),
    ];
    const header = this.headerOn(next, first, table, top);
    const rows = after.filter((line) => this.tableWith(line) === this.tableWith(first));
    const columns = header.at(-1);
    const isTitle = (line: Line): boolean =>
      line.start >= next.start && this.standsApart(line, 1) && !SUM.test(this.lines.textOf(line));
    const goesOn = columns
      ? header.every((line) => top.includes(line)) && this.twinOf(columns, table, page) !== undefined
      : !kept.some(isTitle) && this.areAlike(before.filter(isRow).slice(-5), rows.slice(0, 5));
    if (!goesOn || kept.some((line) => kindOf(this.lines, line) === 'prose' || this.lines.text[line.start] === '#'))
      return [];
    const left = new Set([
      ...foot,
      ...top.filter((line) => !header.includes(line)),
      ...this.needless(header, table, rows, page),
    ]);
    const gap = this.lines.lines.slice(last.index + 1, first.index);
    if (!gap.some((line) => left.has(line))) return [];
    return gap.filter((line) => left.has(line) || kindOf(this.lines, line) === 'blank');
  }

  /** Above rows without a header, a running head in two columns looks like one. */
  private headerOn(page: Page, row: Line, earlier: Table, top: Line[]): Line[] {
    const header = this.tableWith(row)?.header.filter(({ start }) => start >= page.start) ?? [];
    const last = header.at(-1);
    return last && top.includes(last) && this.standsApart(last, 1) && !this.twinOf(last, earlier, page) ? [] : header;
  }

  /** The last page of a table keeps its foot. */
  private footOf(page: Page, next: Page): Line[] {
    const later = new Set(next.lines.slice(-MOST_AT_FOOT).map((line) => gistOf(this.lines, line, next)));
    const foot: Line[] = [];
    for (const line of page.lines.slice(-MOST_AT_FOOT).reverse()) {
      const gist = gistOf(this.lines, line, page);
      if (gist && (!later.has(gist) || SUM.test(this.lines.textOf(line)))) break;
      if ((this.tableWith(line) || this.isHeader(line)) && !namesPage(this.lines, line, page)) break;
      foot.unshift(line);
    }
    // What hangs on the last row may be part of it, although the next page ends with the same words.
    const begins = foot.findIndex((line) => this.standsApart(line, -1) || namesPage(this.lines, line, page));
    return begins < 0 ? [] : foot.slice(begins);
  }

  private topOf(page: Page, previous: Page, table: Table): Line[] {
    const opening = previous.lines.slice(0, MOST_AT_TOP);
    // A running head may look like rows, but then a header follows it.
    const headed = opening.findIndex((line) => this.isHeader(line));
    const body =
      headed >= 0
        ? headed
        : opening.findIndex((line) => this.tableWith(line) && !namesPage(this.lines, line, previous));
    const running = body < 0 ? opening : opening.slice(0, body);
    const said = [...running, ...table.title, ...table.header].map((line) => ` ${gistOf(this.lines, line, previous)} `);
    const top: Line[] = [];
    for (const line of page.lines.slice(0, MOST_AT_TOP)) {
      const [text, gist] = [this.lines.textOf(line), gistOf(this.lines, line, page)];
      if (CARRIED.test(text) && SUM.test(text)) continue;
      if (gist && (SUM.test(text) || !said.some((earlier) => earlier.includes(` ${gist} `)))) break;
      top.push(line);
    }
    // What leads straight into the rows, and is no header, may be a row or a subheading.
    const header = top.findLastIndex((line) => this.isHeader(line));
    const ends =
      header >= 0 && !top.slice(header + 1).some((line) => namesPage(this.lines, line, page))
        ? header
        : top.findLastIndex(
            (line) => namesPage(this.lines, line, page) || (this.standsApart(line, 1) && !this.tableWith(line)),
          );
    return top.slice(0, ends + 1);
  }

  /** A repeated header stays where its columns have moved, and only their places tell what a row's cells are. */
  private needless(header: Line[], table: Table, rows: Line[], page: Page): Line[] {
    const { lines } = this;
    const originals = header.map((line) => {
      const twin = this.twinOf(line, table, page) ?? line;
      return this.originals.get(twin) ?? twin;
    });
    const hasMoved = header.some((line, at) =>
      lines
        .cellsOf(line)
        .some(({ to }, column) => Math.abs(to - (lines.cellsOf(originals[at] as Line)[column]?.to ?? to)) > MOST_SHIFT),
    );
    const columns = this.widthOf(header);
    if (hasMoved && rows.some((row) => lines.cellsOf(row).length < columns && !CARRIED.test(lines.textOf(row))))
      return [];
    for (const [at, line] of header.entries()) this.originals.set(line, originals[at] as Line);
    return header;
  }

  private twinOf(line: Line, { header }: Table, page: Page): Line | undefined {
    return header.find((other) => gistOf(this.lines, other, page) === gistOf(this.lines, line, page));
  }

  private areAlike(rows: Line[], others: Line[]): boolean {
    return Math.min(rows.length, others.length) > 1 && Math.abs(this.widthOf(rows) - this.widthOf(others)) <= 1;
  }

  private widthOf(rows: Line[]): number {
    return Math.max(
      0,
      ...rows.map((row) => this.lines.cellsOf(row).filter(({ text }) => /[\p{L}\d]/u.test(text)).length),
    );
  }

  private isHeader(line: Line): boolean {
    return this.tables[indexAt(this.tables, line.start)]?.header.includes(line) ?? false;
  }

  private standsApart({ index }: Line, side: -1 | 1): boolean {
    const neighbour = this.lines.lines[index + side];
    return !neighbour || kindOf(this.lines, neighbour) === 'blank';
  }

  /** The table of which a line is a row. */
  private tableWith(line: Line): Table | undefined {
    const table = this.tables[indexAt(this.tables, line.start)];
    return table?.rows[indexAt(table.rows, line.start)] === line ? table : undefined;
  }
}
