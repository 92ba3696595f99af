import type { StoredRows } from '../../shared/jobs/results.ts';
import type { Json, JsonObject } from '../../shared/json/json.ts';
import type { OtherRecord } from '../../shared/review/types.ts';

/** What stands for a related entity in place of its values: a row that exists, or one that is to be made. */
export type Link =
  | { key: JsonObject }
  | {
      /** The same for mentions of one row. */
      newRow: string;
      /** The relation by which it points at the row of another mention. */
      within?: { relation: string; pointer: string };
    };

/** By JSON Pointer. Null leaves the relation empty. */
export type Links = Record<string, Link | null>;

export interface StoredDocument {
  id: string;
  value: Json;
  links?: Links;
  /** Newer work, on any document, has a text that sorts later, byte by byte. A repeat of the same write has the same one. */
  order: string;
  /** A reviewer has approved it as the newer copy of this `Duplicate.record`, so it is stored as `onDuplicate: update` would. */
  replaces?: string;
}

/** Another record has the same business key. Nothing was written. */
export interface Duplicate {
  /** Stands for that record, and holds nothing of its content. */
  record: string;
  /** Names the other document, and says that the records are equal or where they differ. */
  message: string;
  /** The JSON Pointers of the key's fields in this value. */
  paths: string[];
  /** Its `document` is a mention, so that `forget` finds it. */
  other: OtherRecord;
}

export interface Written extends StoredRows {
  /** How many rows were inserted or updated, by table. */
  rows: Record<string, number>;
  warnings: string[];
  /** The keys of the rows that its links had it make, by their `newRow`. */
  made?: Record<string, JsonObject>;
}

/** An error gives the column and the cause that kept the document out. */
export type StoreOutcome = Written | { duplicate: Duplicate } | { error: string };

export interface WriteOptions {
  /** Also over the application's edits and deletions. */
  overwrite: boolean;
}

/** Where a `store` step puts its documents. */
export interface Store {
  /** Creates or extends the tables, all or nothing. Throws a usage `TercetError` rather than lose data. */
  prepare(): Promise<void>;
  /** Those that only storing a document again needs, and that `prepare` therefore does not ask for. */
  missingRights(): Promise<{ table: string; rights: string[] }[]>;
  /**
   * Merges each document into its rows, and gives the outcomes in the same order. Throws only for a fault that is not a
   * document's, such as a lost connection; writing the same documents again is then harmless.
   */
  write(documents: StoredDocument[], options: WriteOptions): Promise<StoreOutcome[]>;
}
