import { isSameName, missingKeyError } from '../keys.ts';
import type { Row } from './header.ts';

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** Those that are not blank. */
  rows: Row[];
  /** Of the blank rows, which may only seem so. */
  warnings: string[];
}

/** The sheet that the pipeline names, or else every visible one. */
export function chosenSheets(file: string, sheets: Sheet[], wanted: string | undefined): Sheet[] {
  if (!wanted) return sheets.filter(({ isHidden }) => !isHidden);
  const chosen = sheets.filter(({ name }) => isSameName(name, wanted));
  if (chosen.length > 0) return chosen;
  const names = sheets.map(({ name }) => name);
  throw missingKeyError(file, 'sheet', ['sheet', wanted], names);
}
