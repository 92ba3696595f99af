import { isSameName, missingKeyError } from '../keys.ts';
import { Omissions } from '../omissions.ts';
import type { Row } from './header.ts';
import type { Range } from './references.ts';

export interface SheetRow extends Row {
  isHidden?: boolean;
}

/** Something in a sheet that is not in its text. */
export interface Omission {
  what: string;
  /** Such as `B2` or `4:9`. Default: the whole sheet. */
  at?: string;
  outcome?: string;
}

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** Those that are not blank. */
  rows: SheetRow[];
  /** Of the blank rows, which may only seem so. */
  warnings: string[];
  merges: Range[];
  hiddenColumns: number[];
  /** What is printed above and below each page. */
  headers: string[];
  footers: string[];
  /** Text boxes and shapes, each with the cell at its corner. */
  boxes: { at: string; text: string }[];
  omissions: Omission[];
}

/** The sheet that the pipeline names, or else every visible one. */
export function chosenSheets(file: string, sheets: Sheet[], wanted: string | undefined): Sheet[] {
  if (!wanted) return sheets.filter(({ isHidden }) => !isHidden);
  const chosen = sheets.filter(({ name }) => isSameName(name, wanted));
  if (chosen.length > 0) return chosen;
  const names = sheets.map(({ name }) => name);
  throw missingKeyError(file, 'sheet', ['sheet', wanted], names);
}

/** What was left out of the chosen sheets, and the hidden sheets if none was asked for. */
export function omissionWarnings(file: string, sheets: Sheet[], wanted: string | undefined): string[] {
  const all = new Omissions();
  for (const { name, omissions } of chosenSheets(file, sheets, wanted)) {
    for (const { what, at, outcome } of omissions) all.note(what, at ? `${name}!${at}` : name, outcome);
  }
  for (const { name, isHidden, rows } of wanted ? [] : sheets) {
    if (isHidden && rows.length > 0) all.note('a hidden sheet', name, 'It was left out. To read it, set input.sheet');
  }
  return all.warningsFor(file);
}

/** The index of the first row that has this number or a higher one. */
export function indexOfRow(rows: Row[], number: number): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((rows[middle]?.number ?? 0) < number) low = middle + 1;
    else high = middle;
  }
  return low;
}
