import { TercetError } from '../shared/errors.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { readObjectLines } from './object-lines.ts';
import { DELIMITED, readDocuments, WORKBOOK } from './read.ts';

/** `problem` is a whole sentence. */
export type PlacedRecord = { place: string } & ({ record: JsonObject } | { problem: string });

const TIMEOUT_MS = 120_000;

/** The rows of a CSV file or a workbook, or else the lines of a JSONL file. A bad one does not end them. */
export async function* readRecords(path: string): AsyncIterable<PlacedRecord> {
  if (DELIMITED.test(path) || WORKBOOK.test(path)) return yield* readRows(path);
  for await (const line of readObjectLines(path)) {
    const { place } = line;
    yield 'object' in line
      ? { place, record: line.object }
      : { place, problem: `${place} ${line.problem}. Write one object a line.` };
  }
}

async function* readRows(path: string): AsyncIterable<PlacedRecord> {
  const settings = { rows: true, readers: [], timeout: TIMEOUT_MS };
  for await (const { id, place, input, text, status, error } of readDocuments([{ path, isNamed: true }], settings)) {
    if (error && id === path) throw new TercetError('usage', error.message);
    if (error) yield { place: id, problem: error.message };
    else if (input || status === 'pending') {
      // A row that has no id of its own goes by its place, and its text is a column's or else lists them all.
      const record = Object.defineProperty({ ...(place && { id }), ...input }, 'text', { value: text });
      yield { place: place ?? id, record };
    }
  }
}
