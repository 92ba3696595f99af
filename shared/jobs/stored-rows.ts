import type { JsonObject } from '../json/json.ts';

/** What a `store` step did with a document. */
export interface StoredRows {
  action: 'inserted' | 'updated' | 'unchanged' | 'skipped';
  /** The primary key of each root row, by column. */
  keys: JsonObject[];
}
