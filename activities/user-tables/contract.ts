import type { StoredRows } from '../../shared/jobs/results.ts';
import type { Json } from '../../shared/json/json.ts';

export interface StoredDocument {
  id: string;
  value: Json;
  /** Newer work on a document has a text that sorts later, byte by byte. A repeat of the same write has the same one. */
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
}

export type StoreOutcome =
  (StoredRows & { rows: Record<string, number>; warnings: string[] }) | { duplicate: Duplicate } | { error: string };
