import type { Span } from '../consensus/types.ts';
import { statedScalesIn } from '../evidence/scales.ts';
import type { Line, TextLines } from '../evidence/text-lines.ts';
import { isAmount, kindOf, SCAN_MARK } from './line-kinds.ts';

/** It reaches from the first line of its head to the end of its last row. */
export interface Table extends Span {
  /** The lines that name its columns. */
  header: Line[];
  /** The lines above those: its title and unit, or the sentence that brings it in. */
  title: Line[];
  rows: Line[];
}

const MOST_HEADER_LINES = 8;
const MOST_TITLE_LINES = 5;
const MOST_BETWEEN_ROWS = 8;
const RULE = /^[-|:+= ]*---[-|:+= ]*$/;

/** The tables that some lines of a text make, in order. */
export function tablesIn(lines: TextLines, among: Line[]): Table[] {
  const filled = among.filter((line) => kindOf(lines, line) !== 'blank');
  const rows = rowsAmong(lines, filled);
  const tables: Table[] = [];
  let between: Line[] = [];
  for (const line of filled) {
    if (!rows.has(line)) {
      between.push(line);
      continue;
    }
    let table = tables.at(-1);
    if (!table || beginsTable(lines, table.rows.at(-1) as Line, between, line)) {
      table = tableAt(lines, line, between, table);
      tables.push(table);
    }
    table.rows.push(line);
    table.end = line.end;
    between = [];
  }
  return tables;
}

export function statesScale(lines: TextLines, line: Line): boolean {
  return statedScalesIn(lines.textOf(line)).length > 0;
}

/** Those with amounts, and in a table of words all but the first. */
function rowsAmong(lines: TextLines, filled: Line[]): Set<Line> {
  const isRule = (line: Line | undefined): boolean => line !== undefined && RULE.test(lines.textOf(line).trim());
  const kinds = filled.map((line, at) =>
    isRule(line) || (isRule(filled[at + 1]) && !isRule(filled[at - 1]) && lines.isDelimited(line))
      ? 'label'
      : kindOf(lines, line),
  );
  const rows = new Set(filled.filter((_, at) => kinds[at] === 'figures'));
  for (let from = 0, to = 0; from < filled.length; from = ++to) {
    while (kinds[to] === 'words') to++;
    const isHeader = to - from <= MOST_HEADER_LINES && kinds.slice(to, to + MOST_BETWEEN_ROWS).includes('figures');
    const [before, first] = [filled[from - 1], filled[from] as Line];
    const goesOn =
      before?.index === first.index - 1 && lines.isDelimited(first) && (isRule(before) || rows.has(before));
    if (goesOn || (!isHeader && to - from > 2))
      for (const line of filled.slice(goesOn ? from : from + 1, to)) rows.add(line);
  }
  return rows;
}

function beginsTable(lines: TextLines, last: Line, between: Line[], row: Line): boolean {
  if (between.length > MOST_BETWEEN_ROWS) return true;
  return between.some((line) => {
    const [kind, text] = [kindOf(lines, line), lines.textOf(line).trim()];
    if (/^#{1,6} /.test(text) || (kind === 'prose' && /[.:]$/.test(text))) return true;
    if (kind !== 'words') return false;
    if (lines.isDelimited(line)) return line.index > last.index + 1;
    // A row's text may run on in several columns, but only a header has words over the amounts.
    return reachesAmounts(lines, line, row);
  });
}

/** Whether some of a line stands over the amounts with which a row ends. */
function reachesAmounts(lines: TextLines, line: Line, row: Line): boolean {
  const cells = lines.cellsOf(row);
  const lastAmount = cells.findLastIndex(isAmount);
  const lastWords = cells.findLastIndex((cell, at) => at < lastAmount && /\p{L}/u.test(cell.text) && !isAmount(cell));
  const amounts = lastAmount < 0 ? undefined : cells[Math.min(lastAmount, Math.max(1, lastWords + 1))];
  return amounts !== undefined && lines.cellsOf(line).some(({ to }) => to > amounts.from);
}

function tableAt(lines: TextLines, row: Line, above: Line[], previous: Table | undefined): Table {
  const near = above.slice(-(2 * MOST_HEADER_LINES + MOST_TITLE_LINES));
  const labelEnd = lines.cellsOf(row)[0]?.to ?? 0;
  const isOverColumns = (line: Line): boolean =>
    kindOf(lines, line) === 'words' ||
    kindOf(lines, line) === 'figures' ||
    (!lines.isDelimited(row) && kindOf(lines, line) === 'label' && (lines.cellsOf(line)[0]?.from ?? 0) > labelEnd);
  const lastProse = near.findLastIndex(
    (line) => kindOf(lines, line) === 'prose' && /[.:]\s*$/.test(lines.textOf(line)),
  );
  const last = near.findLastIndex(
    (line, at) => at > lastProse && lines.cellsOf(line).length > 1 && isOverColumns(line),
  );
  let [from, to] = last < 0 ? [near.length, near.length] : [last, last + 1];
  const follows = (at: number): boolean => near[at]?.index === (near[at - 1]?.index ?? Number.NaN) + 1;
  while (last >= 0 && follows(from) && isOverColumns(near[from - 1] as Line)) from--;
  const endsHeader = (line: Line): boolean => reachesAmounts(lines, line, row) || statesScale(lines, line);
  while (follows(to) && endsHeader(near[to] as Line)) to++;
  const own = titleAmong(lines, near.slice(0, from));
  // A table that follows another at once, as for a second period, stands under the same title.
  const title = own.length === 0 && above.length === near.length && lastProse < 0 ? (previous?.title ?? []) : own;
  const header = near.slice(from, to);
  return { start: (own[0] ?? header[0] ?? row).start, end: row.end, header, title, rows: [] };
}

/** Short lines, and before them a sentence that leads to the table. */
function titleAmong(lines: TextLines, above: Line[]): Line[] {
  const near = above.slice(-MOST_TITLE_LINES);
  const endsSentence = (line: Line): boolean =>
    /\.\s*$/.test(lines.textOf(line)) && !/\b(?:inc|ltd|co|corp)\.\s*$/i.test(lines.textOf(line));
  const isApart = (line: Line, at: number): boolean =>
    /^[\d\s]+$/.test(lines.textOf(line)) ||
    lines.textOf(line).includes(SCAN_MARK) ||
    (endsSentence(line) && !(at === near.length - 1 && statesScale(lines, line)));
  return near.slice(near.findLastIndex(isApart) + 1);
}
