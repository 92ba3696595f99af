import pg from 'pg';
import { asPsqlReads } from '../db/connections.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import { type Json, mapLeaves } from '../shared/json/json.ts';
import { numberFrom } from '../shared/json/numbers.ts';
import { parseJson } from '../shared/json/text.ts';
import type { Servers } from './servers.ts';

export interface QueryResult {
  /** Such as `SELECT` or `DELETE`. */
  command: string;
  count: number;
  columns: string[];
  rows: Json[][];
}

const { builtins } = pg.types;
const exactly = (text: string): Json => (/\d/.test(text) ? numberFrom(text) : text);
const PARSERS = new Map<number, (text: string) => Json>([
  [builtins.BOOL, (text) => text === 't'],
  ...[builtins.JSON, builtins.JSONB].map((type) => [type, parseJson] as const),
  ...[builtins.INT2, builtins.INT4, builtins.INT8, builtins.NUMERIC, builtins.FLOAT4, builtins.FLOAT8].map(
    (type) => [type, exactly] as const,
  ),
]);
/** The types of arrays of booleans, text, integers, numerics, dates and times, and of their items. */
const ARRAYS = new Map([
  [1000, builtins.BOOL],
  [1009, builtins.TEXT],
  [1015, builtins.VARCHAR],
  [1007, builtins.INT4],
  [1016, builtins.INT8],
  [1231, builtins.NUMERIC],
  [1182, builtins.DATE],
  [1185, builtins.TIMESTAMPTZ],
]);

/** Numbers keep every digit, and dates stay as Postgres writes them, in whatever zone this process is. */
function parserFor(type: number): (text: string) => Json {
  const item = ARRAYS.get(type);
  if (item === undefined) return PARSERS.get(type) ?? String;
  const textsIn: (text: string) => Json = pg.types.getTypeParser(1009 as never);
  return (text) => mapLeaves(textsIn(text), (leaf) => (typeof leaf === 'string' ? parserFor(item)(leaf) : leaf));
}

/** Runs a user's SQL against tercet's database. Of several statements, the last one's result is given. */
export async function runQuery(servers: Servers, text: string): Promise<QueryResult> {
  const { url } = await servers.database();
  const client = new pg.Client({ connectionString: asPsqlReads(url), types: { getTypeParser: parserFor as never } });
  await client.connect();
  try {
    const results = await client.query<Json[]>({ text, rowMode: 'array' });
    const { command, rowCount, fields, rows } = [results].flat().at(-1) ?? results;
    return { command, count: rowCount ?? 0, columns: fields.map(({ name }) => name), rows };
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    throw new TercetError('usage', `PostgreSQL refused the query: ${messageOf(error)}. ${error.hint ?? ''}`.trim());
  } finally {
    await client.end();
  }
}
