import { stat } from 'node:fs/promises';
import { unreadable } from '../../documents/files.ts';
import { keyIn } from '../../documents/keys.ts';
import { type PlacedRecord, readRecords } from '../../documents/records.ts';
import { stampOf } from '../../documents/source.ts';
import { pathOf } from '../../loader/own-files.ts';
import { TercetError } from '../../shared/errors.ts';
import { isObject, type Json, type JsonObject, own } from '../../shared/json/json.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { KnownRows } from '../../shared/matching/known-rows.ts';
import { RowIndex, textOf } from '../../shared/matching/row-index.ts';
import type { KnownRow, RowSource } from '../../shared/matching/types.ts';
import type { Shape } from '../../shared/schema/model.ts';
import { hintFor } from '../../shared/suggest.ts';
import type { RowReader } from './row-reader.ts';

type FileSource = Extract<RowSource, { file: string }>;

/** The rows of a file, which is read anew when it has changed. */
export class FileRows implements RowReader {
  readonly keyShape: Shape = { kind: 'string' };
  private readonly path: string;
  private last?: { stamp: string; rows: KnownRows };

  constructor(
    private readonly source: FileSource,
    folder: string,
  ) {
    this.path = pathOf(source.file, folder);
  }

  async read(): Promise<KnownRows> {
    const stamp = stampOf(
      await stat(this.path).catch((error: unknown) => Promise.reject(unreadable(this.path, error))),
    );
    if (this.last?.stamp !== stamp)
      this.last = { stamp, rows: await indexRecords(readRecords(this.path), this.source) };
    return this.last.rows;
  }
}

export function valueIn(record: JsonObject, name: string): Json | undefined {
  return own(record, keyIn(record, name));
}

/**
 * A row that cannot be read is an error, since a mention of it would be linked to another.
 * @param onAbsent hears of the columns that no row has, which are otherwise an error too.
 */
export async function indexRecords(
  records: AsyncIterable<PlacedRecord>,
  source: FileSource,
  onAbsent?: (columns: string[]) => void,
): Promise<KnownRows> {
  const { file, columns, scope, key: [key = 'id'] = [] } = source;
  const wanted = Object.entries(typeof source.where === 'object' ? source.where : {});
  const index = new RowIndex(columns.map(({ how }) => how));
  const unseen = new Set([...columns.map(({ name }) => name), ...(scope ?? []), ...wanted.map(([name]) => name)]);
  let names: string[] | undefined;
  let hasText = false;
  for await (const row of records) {
    if ('problem' in row) throw new TercetError('usage', row.problem);
    const { place, record } = row;
    names ??= Object.keys(record);
    const id = valueIn(record, key) ?? null;
    if (id === null || id === '' || isObject(id) || Array.isArray(id)) {
      throw new TercetError(
        'usage',
        `${place} has no "${key}" by which it could be linked. Give each row a text or a number there.`,
      );
    }
    for (const name of unseen) if (valueIn(record, name) !== undefined) unseen.delete(name);
    const values = columns.map(({ name }) => valueIn(record, name) ?? null);
    hasText ||= values.some(textOf);
    const fits = wanted.every(([name, allowed]) =>
      [allowed].flat().some((one) => isSameCell(one, valueIn(record, name))),
    );
    if (!fits) continue;
    if (index.withKey([id]))
      throw new TercetError('usage', `${place} repeats the ${key} "${id}". Give each row its own.`);
    const known: KnownRow = scope ? [[id], values, scope.map((name) => valueIn(record, name) ?? null)] : [[id], values];
    index.add(stringifyJson(known), known);
  }
  const [absent] = unseen;
  if (absent !== undefined && names && onAbsent && unseen.size < columns.length) onAbsent([...unseen]);
  else if (absent !== undefined && names) {
    throw new TercetError('usage', `No row of ${file} has "${absent}".${hintFor(absent, names, 'They have')}`);
  }
  if (names && !hasText) {
    const compared = columns.map(({ name }) => `"${name}"`).join(' and ');
    throw new TercetError('usage', `Every row of ${file} is empty in ${compared}. Check how it was written.`);
  }
  return new KnownRows(index, source, [key], false);
}

/** A table's cells are text, and a spreadsheet writes TRUE. */
function isSameCell(wanted: Json, cell: Json | undefined): boolean {
  return (
    String(wanted ?? '').toLowerCase() ===
    String(cell ?? '')
      .trim()
      .toLowerCase()
  );
}
