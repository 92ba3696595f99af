import type { Line, TextLines } from '../evidence/text-lines.ts';
import { kindOf } from './line-kinds.ts';
import { gistOf, type Page } from './pages.ts';

export interface Heading extends Line {
  rank: number;
  parent: Heading | undefined;
}

/** Highest first. A text without Markdown's marks shows a heading by its number or its capitals. */
const STYLES = [
  ...[1, 2, 3, 4, 5, 6].map((level) => new RegExp(`^#{${level}} `)),
  /^(?:part|chapter|annex|appendix|schedule|exhibit|teil|kapitel|anlage) (?:\d+|[IVX]+|[A-Z])\b(?!.*[.,;]$)/i,
  /^(?:item|section|article|artikel|abschnitt|§) ?(?:\d+[A-Z]?|[IVX]+)\b(?!.*[,;]$)/i,
  /^(?:(?:Note|NOTE) \d+\b|\d{1,2}\.?\s+\p{Lu})(?!.*[.,;]$)/u,
  /^\d{1,2}(?:\.\d+)+\.?\s+\p{Lu}(?!.*[.,;]$)/u,
  /^\p{Lu}{2}[^\p{Ll}]{3,}(?<![.,;])$/u,
  /^\p{Lu}\p{L}+(?:,? (?:\p{Lu}[\p{L}’'-]*|\p{Ll}{1,4}|&)){0,9}$/u,
];
const TOP_LINES = 4;

/** The headings among the lines outside tables, each under the one that it belongs to. */
export function headingsAmong(lines: TextLines, among: Line[], pages: Page[]): Heading[] {
  const headings: Heading[] = [];
  const running = runningHeadsOf(lines, pages);
  for (const line of among) {
    const text = lines.textOf(line).trim();
    const before = lines.lines[line.index - 1];
    const isApart = !before || kindOf(lines, before) === 'blank' || before.index === headings.at(-1)?.index;
    if (!text.startsWith('#') && !(isApart && kindOf(lines, line) === 'label')) continue;
    const rank = STYLES.findIndex((style) => style.test(text));
    if (rank < 0 || running.has(line)) continue;
    let parent = headings.at(-1);
    while (parent && parent.rank >= rank) parent = parent.parent;
    headings.push({ ...line, rank, parent });
  }
  return headings;
}

/** They begin no section, since the page before has them too. */
function runningHeadsOf(lines: TextLines, pages: Page[]): Set<Line> {
  const tops = pages.map((page) =>
    page.lines.slice(0, TOP_LINES).map((line) => ({ line, gist: gistOf(lines, line, page) })),
  );
  return new Set(
    tops.flatMap((top, at) =>
      top.filter(({ gist }) => tops[at - 1]?.some((other) => other.gist === gist)).map(({ line }) => line),
    ),
  );
}
