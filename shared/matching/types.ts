import type { Json, JsonObject, Scalar } from '../json/json.ts';

export type Comparison = 'exact' | 'similar';

/** The rows that a field is matched against. */
export type RowSource = ({ table: string; schema?: string } | { file: string }) & {
  /** Default: a table's primary key, or a file's `id`. */
  key?: string[];
  columns: { name: string; how: Comparison }[];
  /** The columns that hold the key of the row that `within` names. */
  scope?: string[];
  /** A condition in SQL, or the values that columns must have. */
  where?: string | Record<string, Scalar | null | Scalar[]>;
  /** A row with a value in this column is deleted. */
  deletedAt?: string;
};

/** A row as the index holds it. `scope` is the key of the row that it belongs to, where that matters. */
export type KnownRow = [key: Json[], values: Json[], scope?: Json[]];

/** A mention's text for each field. */
export type Texts = (string | undefined)[];

export interface MatchedField {
  /** Dotted, and through any lists. */
  path: string;
  source: RowSource;
  /** For each of the source's columns, the keys that lead to its text within the field. None where the field is that text. */
  texts: string[][];
  /** `relation` is the entity's way to that field's row. */
  within?: { path: string; relation?: string };
  missing: 'review' | 'fail' | 'create' | 'null';
  /** Its foreign key cannot be null. */
  isRequired?: boolean;
  /** Why no row can be made for it, if none can. */
  uncreatable?: string;
  /** Unless it is a relation of an entity: where a stored record holds the row's key. */
  into?: { name: string; isInside: boolean };
}

export interface MatchCandidate {
  key: JsonObject;
  confidence: number;
  /** The row's compared columns. */
  values: JsonObject;
}

/** What became of one mention of a row. */
export interface Match {
  /** Null while it has no row. */
  key: JsonObject | null;
  /** The chance that `key` is right. Without one, the chance that no row is meant. */
  confidence: number;
  /** The likeliest first. */
  candidates: MatchCandidate[];
  /**
   * `new` becomes `created` when the record is stored, and `empty` is stored as null. The last four wait for a reviewer:
   * `pending` until the field that it depends on has a row.
   */
  status: 'linked' | 'new' | 'created' | 'empty' | 'unsure' | 'missing' | 'conflict' | 'pending';
  /** Unless its likeness or the field's `missing` has decided. */
  decidedBy?: 'model' | 'reviewer' | 'alias';
}

/** By JSON Pointer. */
export type Matches = Record<string, Match>;

/** A reviewer's answer for a mention: a row's key, a new row, or none. */
export type RowPick = JsonObject | 'create' | null;

/** An answer that is remembered for a spelling. */
export interface Alias {
  pick: RowPick;
  /** Where the answer is no row: the row that was likeliest then, which stays refused however sure it is. */
  passedOver: string | null;
}

export function isOpen({ status }: Match): boolean {
  return status === 'unsure' || status === 'missing' || status === 'conflict' || status === 'pending';
}

export function nameOfSource(source: RowSource): string {
  return 'file' in source ? source.file : [source.schema ?? [], source.table].flat().join('.');
}
