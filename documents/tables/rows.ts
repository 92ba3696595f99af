import type { NewDocument } from '../../shared/documents.ts';
import { recordDocument, warned } from '../document.ts';
import { isSameName, keyIn, missingKeyError, namedKeys } from '../keys.ts';
import {
  columnNames,
  filledCells,
  hasColumn,
  hasKnownColumns,
  headerAmong,
  type Row,
  SAMPLE_ROWS,
  type TableSettings,
} from './header.ts';
import { chosenSheets, omissionWarnings, type Sheet } from './sheets.ts';
import { filledDown, shownRows } from './shown.ts';
import { type Header, wholeHeader } from './whole-header.ts';

/** Makes documents of the rows under a header. */
export class Table {
  private names: string[];
  /** For the first document. */
  private notes: string[];

  /** @param sample its first rows, of which those above the header are left out. */
  constructor(
    private readonly name: string,
    private readonly header: Header,
    sample: Row[],
    private readonly settings: TableSettings,
  ) {
    this.names = columnNames(header, header.cells.length);
    const missing = namedKeys(settings).find(([, column]) => !hasColumn(header, column));
    if (missing) throw missingKeyError(name, 'column', missing, this.names);
    const isInDoubt =
      !settings.header &&
      !hasKnownColumns(header, settings) &&
      sample.some((row) => row.number < header.top && filledCells(row) > 1);
    this.notes = isInDoubt
      ? [`Row ${header.number} of ${name} was taken for its header. If it is not, set input.header.`]
      : [];
    if (header.isGuessed) {
      const rows = `Rows ${header.top} to ${header.number} of ${name}`;
      this.notes = [`${rows} were taken for one header. If they are not, set input.header.`];
    }
  }

  /** Not the header, the title above it, or the header again, as in files that were joined. */
  holds({ number, cells }: Row): boolean {
    const repeats =
      cells.length > 1 &&
      this.header.rows.some((row) => cells.every((cell, index) => cell.trim() === row.cells[index]?.trim()));
    return number > this.header.number && !repeats;
  }

  documentOf({ number, cells, warnings = [] }: Row): NewDocument {
    if (cells.length > this.names.length) this.names = columnNames(this.header, cells.length);
    const entries = this.names
      .map((name, index) => [name, cells[index]?.trim() ?? ''] as const)
      .filter(([, value], index) => value !== '' || this.header.cells[index]?.trim());
    const record = Object.fromEntries(entries);
    const listed = Object.hasOwn(record, keyIn(record, this.settings.text ?? 'text'))
      ? undefined
      : entries.flatMap(([name, value]) => (value === '' ? [] : `${name}: ${value}`)).join('\n');
    const document = recordDocument(record, `${this.name}:${number}`, this.settings, listed);
    return warned(document, [...this.notes.splice(0), ...warnings]);
  }
}

/** The rows of the chosen sheets that have the named columns. */
export function* sheetDocuments(
  file: string,
  sheets: Sheet[],
  settings: TableSettings & { sheet?: string },
): Iterable<NewDocument> {
  const chosen = chosenSheets(file, sheets, settings.sheet);
  const headed = chosen.flatMap((sheet) => {
    const { rows } = shownRows(withNamedShown(sheet, settings));
    for (const { at } of sheet.boxes) sheet.omissions.push({ what: 'a text box', at, outcome: 'It is in no row' });
    const sample = rows.slice(0, SAMPLE_ROWS + (settings.header ?? 0));
    const found = headerAmong(sample, settings);
    return found ? [{ name: sheet.name, rows, sample, header: wholeHeader(found, sample, settings) }] : [];
  });
  const fitting = headed.filter(({ header }) => namedKeys(settings).every(([, name]) => hasColumn(header, name)));
  const notes = headed
    .filter((sheet) => !fitting.includes(sheet))
    .map(({ name }) => `The sheet "${name}" of ${file} was left out, since it lacks the columns that input names.`);
  notes.push(...new Set(chosen.flatMap(({ warnings }) => warnings)), ...omissionWarnings(file, sheets, settings.sheet));
  if (headed.length === 0) yield warned(recordDocument({ text: '' }, file), notes);
  // When none fits, the first says what it lacks.
  for (const { name, rows, sample, header } of fitting.length > 0 ? fitting : headed) {
    const table = new Table(fitting.length > 1 ? `${file}:${name}` : file, header, sample, settings);
    for (const [own, filled] of filledDown(rows)) {
      if (table.holds(own)) yield warned(table.documentOf(filled), notes.splice(0));
    }
  }
  // With every row hidden, there is no other document to tell it.
  if (headed.length > 0 && notes.length > 0 && chosen.some(({ rows }) => rows.some((row) => row.isHidden)))
    yield warned(recordDocument({ text: '' }, file), notes);
}

/** The header and the columns of the id and the text are wanted even where they are hidden. */
function withNamedShown(sheet: Sheet, settings: TableSettings): Sheet {
  const header = headerAmong(sheet.rows.slice(0, SAMPLE_ROWS + (settings.header ?? 0)), settings);
  if (!header) return sheet;
  const keys = [settings.id ?? 'id', settings.text ?? 'text'];
  const isNamed = (column: number): boolean => keys.some((key) => isSameName(header.cells[column] ?? '', key));
  const isWanted = Boolean(settings.header) || hasKnownColumns(header, settings);
  return {
    ...sheet,
    rows: sheet.rows.map((row) => (row === header && isWanted ? { ...row, isHidden: false } : row)),
    hiddenColumns: sheet.hiddenColumns.filter((column) => !isNamed(column)),
  };
}
