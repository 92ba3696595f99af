import { Readable } from 'node:stream';
import { type Options, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import type { NewDocument } from '../../shared/documents.ts';
import { badDocument, documentOf } from '../document.ts';
import { decode, lineWarnings } from '../encoding.ts';
import { LIMITS } from '../limits.ts';
import { blocksOf, END_OF_FILE } from '../lines.ts';
import type { Source } from '../source.ts';
import {
  filledCells,
  hasKnownColumns,
  headerAmong,
  type Row,
  reachOf,
  SAMPLE_ROWS,
  type TableSettings,
} from '../tables/header.ts';
import { Table } from '../tables/rows.ts';
import { wholeHeader } from '../tables/whole-header.ts';

interface CsvSettings extends TableSettings {
  delimiter?: string;
  encoding?: string;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** Excel's way to name the delimiter. */
const DECLARATION = /^"?sep=(.)"?(?=[\r\n])/i;
const TOLERANT: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  skip_records_with_error: true,
};

export async function* csvDocuments(source: Source, settings: CsvSettings): AsyncIterable<NewDocument> {
  const { name } = source;
  const { delimiter, sample, header: found } = dialectOf((await decode(source.head, settings.encoding)).text, settings);
  if (!found) {
    const isBlank = sample.length === 0 && !source.head.includes('"');
    return yield isBlank
      ? documentOf(name, { text: '' })
      : badDocument(name, `${name} has no header row. Check its quotes, and input.header.`);
  }
  const header = wholeHeader(found, sample, settings);
  const table = new Table(name, header, sample, settings);
  let guess: string | undefined;
  async function* texts(): AsyncIterable<string> {
    for await (const block of blocksOf(source.chunks(), settings.encoding)) {
      guess ??= block.guess;
      yield plain(block.text);
    }
  }
  let isBroken = false;
  const parser = parse({ ...TOLERANT, delimiter, max_record_size: LIMITS.fileBytes });
  parser.on('skip', () => {
    isBroken = true;
  });
  const numbered = numbering();
  for await (const cells of Readable.from(texts(), { highWaterMark: 1 }).compose<Readable>(parser)) {
    const row = numbered(cells);
    if (filledCells(row) === 0 || !table.holds(row)) continue;
    const place = `${name}:${row.number}`;
    const warnings = guess ? lineWarnings(name, row.cells.join(''), guess) : [];
    // The parser keeps the opening quote of a cell that does not end at its closing one.
    if (row.cells.some((cell) => cell.startsWith('"') && cell.includes('\n') && cell.includes(`${delimiter}"`))) {
      warnings.push(`${place} may have a quote that is not closed, and hold the rows after it.`);
    }
    yield reachOf(row) > header.cells.length
      ? badDocument(place, `${place} has more cells than the header. Put quotes around text that holds "${delimiter}".`)
      : table.documentOf({ ...row, warnings });
  }
  if (isBroken) {
    const place = `${name}:${numbered([]).number}`;
    yield badDocument(
      place,
      `${place} opens a quote that is never closed, so the rest of the file was not read. Close it.`,
    );
  }
}

function plain(text: string): string {
  return text.replace(DECLARATION, '').replace(/\r\n?/g, '\n').replaceAll(END_OF_FILE, '');
}

/** Gives each record the line on which it starts. */
function numbering(): (cells: string[]) => Row {
  let next = 1;
  return (cells) => {
    const number = next;
    for (const cell of cells) next += cell.includes('\n') ? cell.split('\n').length - 1 : 0;
    next++;
    return { number, cells };
  };
}

/** The delimiter under which the header has the known columns, and most rows are as wide as it. */
function dialectOf(opening: string, settings: CsvSettings): { delimiter: string; sample: Row[]; header?: Row } {
  const given = settings.delimiter ?? DECLARATION.exec(opening)?.[1];
  const text = plain(opening);
  const trials = (given ? [given] : DELIMITERS).map((delimiter) => {
    const records = parseWhole(text, { ...TOLERANT, delimiter, to: SAMPLE_ROWS + (settings.header ?? 0) });
    const sample = records.map(numbering()).filter((row) => filledCells(row) > 0);
    const header = headerAmong(sample, settings);
    const width = header?.cells.length ?? 0;
    const fitting = sample.filter(({ cells }) => cells.length === width).length / (sample.length || 1);
    const isKnown = header !== undefined && hasKnownColumns(header, settings);
    const score = (isKnown ? 4 : 0) + (width > 1 && fitting >= 0.25 ? 2 : 0) + fitting + width / 1e6;
    return { delimiter, sample, header, score };
  });
  return trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
}
