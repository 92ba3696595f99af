import { indexRecords, valueIn } from '../activities/matching/file-rows.ts';
import { isSameName } from '../documents/keys.ts';
import { type PlacedRecord, readRecords } from '../documents/records.ts';
import { TercetError } from '../shared/errors.ts';
import { isObject, type Json } from '../shared/json/json.ts';
import { parseJson, stringifyJson } from '../shared/json/text.ts';
import { LIKELY } from '../shared/matching/confidence.ts';
import { chanceOfNone, type KnownRows } from '../shared/matching/known-rows.ts';
import { textOf } from '../shared/matching/row-index.ts';
import type { Comparison, RowSource } from '../shared/matching/types.ts';

/** Objects with an `id` and some fields, or the path of a JSONL file, a CSV file or a workbook with them. */
export type Records = string | Iterable<object> | AsyncIterable<object>;

export interface MatchOptions {
  /** The fields to compare. Default: all, as `similar`. */
  by?: Record<string, Comparison>;
  onNotice?: (message: string) => void;
}

export interface MatchLine {
  id: Json;
  /** The id of the row that is more likely meant than not. */
  match: Json;
  /** The chance that `match` is right. Without one, the chance that no row is meant. */
  confidence: number;
  candidates: { id: Json; confidence: number }[];
  /** The fields that point at different rows. */
  conflict?: string[];
  /** The mention could not be read. */
  error?: { step: 'match'; kind: 'input'; message: string };
}

/** Links mentions to known rows, a line for each in their order. It needs no server and calls no model. */
export async function match(
  mentions: Records,
  known: Records,
  { by, onNotice }: MatchOptions = {},
): Promise<MatchLine[]> {
  if (mentions === '-' && known === '-') throw new TercetError('usage', 'Only one of the two can be standard input.');
  const all: PlacedRecord[] = [];
  for await (const mention of recordsOf(mentions, 'mention')) all.push(mention);
  const columns = columnsOf(all, by);
  const file = typeof known === 'string' ? known : 'the known rows';
  const leaveOut = (names: string[]): void =>
    onNotice?.(`No row of ${file} has ${names.join(', ')}, so that is not compared.`);
  const rows = await indexRecords(recordsOf(known, 'row'), { file, columns }, by ? undefined : leaveOut);
  return all.map((mention) => lineFor(mention, rows, columns));
}

function lineFor(mention: PlacedRecord, rows: KnownRows, columns: RowSource['columns']): MatchLine {
  if ('problem' in mention) {
    const error = { step: 'match', kind: 'input', message: mention.problem } as const;
    return { id: mention.place, match: null, confidence: 0, candidates: [], error };
  }
  const { record, place } = mention;
  const found = rows.lookUp({ texts: columns.map(({ name }) => textOf(valueIn(record, name))) });
  const candidates = found.candidates.map(({ key, confidence }) => ({ id: key.id ?? null, confidence }));
  const best = found.conflict ? undefined : candidates.find(({ confidence }) => confidence >= LIKELY);
  const [id, confidence] = [valueIn(record, 'id') ?? place, best?.confidence ?? chanceOfNone(found)];
  return { id, match: best?.id ?? null, confidence, candidates, ...(found.conflict && { conflict: found.conflict }) };
}

function columnsOf(mentions: PlacedRecord[], by: MatchOptions['by']): RowSource['columns'] {
  const keys = [...new Set(mentions.flatMap((mention) => ('record' in mention ? Object.keys(mention.record) : [])))];
  const names = keys.filter(
    (key, at) => !isSameName(key, 'id') && keys.findIndex((other) => isSameName(other, key)) === at,
  );
  const columns = by ? Object.entries(by) : names.map((name) => [name, 'similar'] as const);
  for (const [name, how] of columns) {
    if (how !== 'exact' && how !== 'similar')
      throw new TercetError('usage', `Compare ${name} as exact or similar, not as "${how}".`);
    if (keys.length > 0 && !keys.some((key) => isSameName(key, name)) && name !== 'text') {
      throw new TercetError('usage', `No mention has the field "${name}". They have: ${keys.join(', ')}.`);
    }
  }
  if (columns.length === 0 && keys.length > 0)
    throw new TercetError('usage', 'There is no field to compare. Give the mentions one beside their id.');
  return columns.map(([name, how]) => ({ name, how }));
}

async function* recordsOf(records: Records, noun: string): AsyncIterable<PlacedRecord> {
  let number = 0;
  if (typeof records === 'string') {
    for await (const record of readRecords(records)) {
      number++;
      yield record;
    }
    // More likely a failed export than a wish.
    if (number === 0) throw new TercetError('usage', `${records} has no ${noun}s. Check how it was written.`);
    return;
  }
  for await (const given of records) {
    // As JSON, so that a date is its text.
    const [place, record] = [`${noun}:${++number}`, parseJson(stringifyJson(given ?? null))];
    yield isObject(record)
      ? { place, record }
      : { place, problem: `${place} is not an object. Give { id, ...fields }.` };
  }
}
