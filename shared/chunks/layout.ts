import type { Span } from '../consensus/types.ts';
import type { Part } from '../documents.ts';
import { indexAt } from '../evidence/spans.ts';
import { type Line, TextLines } from '../evidence/text-lines.ts';
import { ContextFinder } from './context.ts';
import { furnitureIn } from './furniture.ts';
import { headingsAmong } from './headings.ts';
import { type Page, pageStartsOf, pagesOf } from './pages.ts';
import { tablesIn } from './tables.ts';

/** A document's pages, tables and sections. Each is looked for when it is first needed, and most documents need none. */
export class Layout {
  readonly text: string;
  private readonly parts: Part[];
  /** Where each file and each sheet begins. */
  private readonly sources: Part[];
  private readonly pageStarts: number[];
  private paged?: { lines: TextLines; pages: Page[]; furniture: Line[] };
  private outlined?: { finder: ContextFinder; breaks: Pick<Span, 'start'>[] };

  constructor({ text, parts }: { text: string; parts?: Part[] | null }) {
    this.text = text;
    this.parts = parts ?? [];
    this.sources = this.parts.filter(
      ({ file, sheet }, at, all) => file !== all[at - 1]?.file || sheet !== all[at - 1]?.sheet,
    );
    this.pageStarts = pageStartsOf(text, this.parts);
  }

  /** What is left of a span without the furniture that interrupts its tables. */
  piecesOf({ start, end }: Span): Span[] {
    const furniture = this.pageStarts.length > 1 ? this.pages().furniture : [];
    const pieces: Span[] = [];
    let at = start;
    for (const line of furniture.slice(Math.max(0, indexAt(furniture, start)), indexAt(furniture, end - 1) + 1)) {
      if (line.start > at) pieces.push({ start: at, end: line.start });
      at = Math.max(at, line.end + 1);
    }
    return at < end || pieces.length === 0 ? [...pieces, { start: Math.min(at, end), end }] : pieces;
  }

  /** The earlier lines that a chunk of this size is shown, if it begins here. */
  contextAt(start: number, chunkTokens: number): Span[] {
    return this.outline().finder.at(start, this.sources[indexAt(this.sources, start)]?.start ?? 0, chunkTokens);
  }

  cutsTable(offset: number): boolean {
    return (this.outline().finder.tableAt(offset)?.start ?? offset) < offset;
  }

  /** Where a page or a section begins in a stretch. */
  breaksIn(from: number, to: number): number[] {
    const { breaks } = this.outline();
    return breaks.slice(indexAt(breaks, from - 1) + 1, indexAt(breaks, to) + 1).map(({ start }) => start);
  }

  private pages(): NonNullable<Layout['paged']> {
    if (this.paged) return this.paged;
    const lines = new TextLines(this.text.replaceAll('\f', '\n'));
    const pages = pagesOf(lines, this.pageStarts, this.parts);
    const furniture = pages.length < 2 ? [] : [...furnitureIn(lines, pages)];
    this.paged = { lines, pages, furniture };
    return this.paged;
  }

  private outline(): NonNullable<Layout['outlined']> {
    if (this.outlined) return this.outlined;
    const { lines, pages, furniture } = this.pages();
    const left = new Set(furniture);
    const shown = lines.lines.filter((line) => !left.has(line));
    const tables = tablesIn(lines, shown);
    const isOutside = ({ start }: Line): boolean => {
      const table = tables[indexAt(tables, start)];
      return !table || start > table.end || start < ((table.header[0] ?? table.rows[0])?.start ?? 0);
    };
    const headings = headingsAmong(lines, shown.filter(isOutside), pages);
    const leading = headings.filter(({ index }, at) => index > (headings[at - 1]?.index ?? -3) + 2);
    const breaks = [...pages, ...leading].sort((one, other) => one.start - other.start);
    this.outlined = { finder: new ContextFinder(lines, tables, headings), breaks };
    return this.outlined;
  }
}
