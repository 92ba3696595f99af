import type { Span } from '../consensus/types.ts';
import { statedScalesIn } from '../evidence/scales.ts';
import { indexAt } from '../evidence/spans.ts';
import type { Line, TextLines } from '../evidence/text-lines.ts';
import { tokensIn } from '../models/estimate.ts';
import { contextSection } from '../prompts/sections.ts';
import type { Heading } from './headings.ts';
import { kindOf } from './line-kinds.ts';
import { statesScale, type Table } from './tables.ts';

/** The shares of a chunk that its context may take: for a table's header and unit, and for the rest. */
const SHARES = { needed: 0.5, helpful: 0.25 };
const OPENING = 3000;
const MOST_LINES_UNDER_SUBHEADING = 200;
const FOR_ALL = /\b(?:all|tabular|tables|unless|throughout|alle|sofern)\b/i;
const PERIOD =
  /\b(?:(?:period|quarter|year|months) end(?:ed|ing)|(?:fiscal|financial) year|(?:statement|billing|reporting) period|geschäftsjahr|zeitraum)\b.*\d/i;

/** Finds the earlier lines without which a text cannot be understood from some place on. */
export class ContextFinder {
  /** The lines that state a scale for more than one table. */
  private readonly scales: Line[];

  constructor(
    private readonly lines: TextLines,
    private readonly tables: Table[],
    private readonly headings: Heading[],
  ) {
    this.scales = statedScalesIn(lines.text)
      .map(({ start }) => lines.lineAt(start))
      .filter(
        (line) => FOR_ALL.test(lines.textOf(line)) || (!this.tableAt(line.start) && kindOf(lines, line) === 'label'),
      );
  }

  tableAt(offset: number): Table | undefined {
    const table = this.tables[indexAt(this.tables, offset)];
    return table && offset < table.end ? table : undefined;
  }

  /**
   * In the document's order.
   * @param from where the file or the sheet begins, since nothing before that holds in it.
   */
  at(start: number, from: number, chunkTokens: number): Span[] {
    const { lines } = this;
    const table = this.tableAt(start);
    const [header, title] = [table?.header ?? [], table?.title ?? []];
    const unit =
      [...title, ...header].find((line) => statesScale(lines, line)) ?? this.scales[indexAt(this.scales, start)];
    const headings: Line[] = [];
    for (let one = this.headings[indexAt(this.headings, start)]; one; one = one.parent) headings.push(one);
    const wanted = {
      needed: [...header.toReversed(), unit],
      helpful: [table && this.subheadingAt(start, table), ...title.toReversed(), ...headings, this.periodFrom(from)],
    };
    const taken = new Map<number, Span>();
    let used = tokensIn(contextSection(' ') ?? '');
    for (const kind of ['needed', 'helpful'] as const) {
      const most = Math.min(chunkTokens * SHARES.needed, used + chunkTokens * SHARES[kind]);
      for (const line of wanted[kind]) {
        if (!line || line.start < from || line.end >= start || taken.has(line.start)) continue;
        const tokens = tokensIn(`${lines.textOf(line)}\n`);
        if (used + tokens > most) continue;
        used += tokens;
        taken.set(line.start, { start: line.start, end: line.end + 1 });
      }
    }
    return [...taken.values()].sort((one, other) => one.start - other.start);
  }

  /** Such as `Current liabilities:`, unless a total has closed it. */
  private subheadingAt(start: number, table: Table): Line | undefined {
    const { lines } = this;
    const { index } = lines.lineAt(start);
    const first = table.header.at(-1)?.index ?? table.rows[0]?.index ?? index;
    for (const line of lines.lines.slice(Math.max(first + 1, index - MOST_LINES_UNDER_SUBHEADING), index).reverse()) {
      const { text = '', from = 0 } = lines.cellsOf(line)[0] ?? {};
      if (/^(?:sub)?total\b|^summe\b/i.test(text)) return undefined;
      if (kindOf(lines, line) !== 'label' || !/\p{L}/u.test(text)) continue;
      if (text.endsWith(':') || (lines.isDelimited(line) ? from <= 1 : from === 0 && !/\p{Ll}/u.test(text)))
        return line;
    }
    return undefined;
  }

  /** The line of a file's opening that says which time it is about. */
  private periodFrom(from: number): Line | undefined {
    const match = PERIOD.exec(this.lines.text.slice(from, from + OPENING));
    const line = match ? this.lines.lineAt(from + match.index) : undefined;
    return line && !this.tableAt(line.start)?.rows.includes(line) ? line : undefined;
  }
}
