import type { LiveTable } from './live-tables.ts';

/** Some of a row's columns, each as text. */
export type Key = Record<string, string | null>;

export interface Table extends LiveTable {
  /** As users know it. */
  name: string;
  primaryKey: string[];
  /** The primary key comes from the document or from other rows, so other values in it mean another row. */
  hasNaturalKey: boolean;
  uniqueKeys: string[][];
  isJunction?: boolean;
  /** The columns that tercet adds and the foreign keys, which say nothing about what a row stands for. */
  bookkeeping: string[];
  /** The columns that the schema or the entity knows. */
  declared: string[];
  /** Assignments that go with every update, such as that of a version. */
  stamps: string[];
  /** Where tercet chooses the primary key: the one that a row's place calls for, and one to take if that is in use. */
  chosenKeys?: { at(values: Map<string, unknown>): Key; spare(): Key };
}

/** A table's rows at one place of the record. Kinds may form cycles. */
export interface Kind {
  table: Table;
  /** The columns that the document has a say in, also where it gives no value. */
  asked: string[];
  /** The columns that keep what they were inserted with. */
  frozen: string[];
  slots: Slot[];
}

/** Where rows stand that are there for another row's sake: a list, a nested entity, the rows of a junction table. */
export interface Slot {
  name: string;
  kind: Kind;
  /** The columns that tie a part to its holder, whichever of the two has the foreign key. */
  joins: { part: string; holder: string }[];
  /** The slot of the junction rows that stand between the two. `joins` then has those as the holder. */
  through?: string;
  /** It has one row that the holder owns, which is the same one whatever its values. */
  isLone: boolean;
  /** The holder only refers to its row, which others may refer to as well. */
  isReferred: boolean;
}

/** A column of a foreign key, and the one that it points at. */
export interface Join {
  column: string;
  target: string;
}

/** A row that a document calls for. */
export interface Row {
  kind: Kind;
  /** Parameters of a query, by column. A column without one gets its default. */
  values: Map<string, unknown>;
  references: Map<Join[], Row>;
  parts: Map<Slot, Row[]>;
  /** The keys by which other documents can know it. With any, the row is shared and never updated. */
  sharedKeys: SharedKey[];
  /** A digest of the first of them. */
  mention?: string;
  /** A `match` step has found that it exists, or that it does not. It is shared either way. */
  match?: 'linked' | 'new';
}

export interface SharedKey {
  /** The condition of a partial index. */
  where: string | undefined;
  parts: ({ column: string; value: unknown; row?: undefined } | (Join & { row: Row }))[];
}

/** The value of a document, or under `many` an item of it. */
export interface RecordRows {
  root: Row;
  /** Empty for a lone record. */
  pointer: string;
  /** A digest of the record's value. */
  content: string;
  /** Follows a dotted path of the step's `key`. Gives nothing where the record has no value. */
  keyParts(path: string): KeyPart[];
}

/** A value that a column must have, in the root row or in one that to-one relations lead to. */
export interface KeyPart {
  via: { table: Table; joins: Slot['joins'] }[];
  column: string;
  value: unknown;
}
