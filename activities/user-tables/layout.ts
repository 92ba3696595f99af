import type { Sql } from '../../db/connections.ts';
import type { Json } from '../../shared/json/json.ts';
import type { StoreStep } from '../../shared/pipeline/steps.ts';
import type { Key, Kind, RecordRows, Slot, Table } from './row.ts';
import type { Statements, Stored } from './statements.ts';
import type { Links } from './store.ts';

/** All that differs between generated tables and entities. Merging, duplicates and the ledger work on this alone. */
export interface Layout {
  /** A document's id names its rows within this. */
  scope: string;
  tables: Table[];
  root: Kind;
  /** The advisory locks by which writers take turns. */
  locks: string[];
  /** Throws a `DocumentFault` if the value does not fit. */
  recordsOf(id: string, value: Json, links?: Links): Promise<RecordRows[]> | RecordRows[];
  /** Alters the tables where these records need it. */
  makeRoom?(db: Sql, records: RecordRows[]): Promise<void>;
  /** What format version 1, which kept no ledger of values, has left of these documents. */
  takeTraces(statements: Statements, ids: string[]): Promise<Map<string, Trace>>;
  /** The document for which format version 1 wrote a root row. */
  writerOf(statements: Statements, root: Stored): Promise<string | undefined>;
}

export interface StoreSettings extends Pick<StoreStep, 'key' | 'onDuplicate'> {
  /** The job has begun, so a column that its schema lacks may be one that a later job has added. */
  isUnderWay?: boolean;
  /** The values that format version 1 stored last for these documents, where they are still known. */
  version1Values?(ids: string[]): Promise<Map<string, Json>>;
}

export interface Trace {
  /** The rows that may be the roots, the likeliest first. */
  roots: Stored[];
  /** Whether the row belongs to the record and, if so, whether it is known to be as tercet wrote it. */
  judge(table: Table, row: Stored, slot?: Slot): 'intact' | 'unknown' | 'foreign' | undefined;
  /** Root rows that were written, and are gone. */
  deleted: Key[];
  /** Its table has been emptied or made anew since, so no missing row is one that the application deleted. */
  isVoid?: boolean;
}
