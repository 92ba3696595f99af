import type { Json } from '../../shared/json/json.ts';

export interface StoredDocument {
  id: string;
  value: Json;
}

/** The number of rows written, by table; or the column and the cause that kept the document out. */
export type StoreOutcome = { rows: Record<string, number> } | { error: string };

/** Where a `store` step puts its documents. */
export interface Store {
  /** Creates or extends the tables, all or nothing. Throws a usage `TercetError` rather than lose data. */
  prepare(): Promise<void>;
  /**
   * Replaces each document's rows, and gives the outcomes in the same order. Throws only for a fault that is not a
   * document's, such as a lost connection; writing the same documents again is then harmless.
   */
  write(documents: StoredDocument[]): Promise<StoreOutcome[]>;
}
