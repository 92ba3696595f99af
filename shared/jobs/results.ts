import type { Dispute, FieldReport } from '../consensus/types.ts';
import type { PlacedReport } from '../evidence/places.ts';
import type { Attempt } from '../extraction/call-record.ts';
import type { Json } from '../json/json.ts';
import type { Matches } from '../matching/types.ts';
import type { Failure } from './job.ts';
import type { StoredRows } from './stored-rows.ts';

export type { StoredRows };

export type DocumentStatus = 'completed' | 'skipped' | 'failed' | 'cancelled' | 'waiting' | 'pending';

/** What a profile tells of a record. */
export interface Chances {
  /** The chance that it has no wrong and no missing value. */
  probabilityCorrect: number;
  /** The same for the fields that the profile was learnt for, if any. */
  critical?: { fields: string[]; probabilityCorrect: number };
}

/** What became of one document. */
export interface Result<Data = Json> extends Partial<Chances> {
  id: string;
  status: DocumentStatus;
  /** Null until the pipeline's output step has finished. */
  data: Data | null;
  confidence: number | null;
  /** By the JSON Pointer of each leaf of `data`. */
  fields: Record<string, PlacedReport>;
  disputes: Dispute[];
  steps: Record<string, { status: DocumentStatus }>;
  warnings: string[];
  error: Failure | null;
  /** By each `store` step that the document has passed. */
  rows: Record<string, StoredRows>;
  /** Only after a `match` step: what became of each row that the record names, by its JSON Pointer. */
  matches?: Matches;
  /** Only while it waits for review. */
  held?: { step: string; reasons: HoldReason[] };
  /** Only of a bundle that has been split: the ids of its parts, in the order of their pages. */
  parts?: string[];
  /** Only of a part: its bundle's id, and its first and last page there. */
  parent?: string;
  pages?: [first: number, last: number];
  /** Only among the failed results: the calls of the step that failed, with their raw replies. */
  attempts?: Omit<Attempt, 'position'>[];
}

/** Why a document waits for a person. */
export interface HoldReason {
  message: string;
  /** The JSON Pointer of the field that it is about. */
  path?: string;
}

/** How a value came about. Model stages give the vote's figures, and a store stage the rows it wrote. */
export interface StageDetails extends Partial<Chances> {
  confidence?: number;
  fields?: Record<string, FieldReport>;
  disputes?: Dispute[];
  /** Every place where the revisions differed, also those that the vote settled. Reviewers choose from it. */
  dissent?: Dispute[];
  similarity?: number;
  /** Under a profile: each value's confidence without it, and each revision's model. The next profile is learnt from these. */
  unlearnt?: { confidences: Record<string, number>; models: string[] };
  /** The pointers of the values that seem to be taken from an example. */
  leaks?: string[];
  rows?: Record<string, number>;
  stored?: StoredRows;
  /** Why a bundle's boundaries may be wrong. */
  doubts?: HoldReason[];
  /** Of a `match` step that failed, and so has no value. */
  matches?: Matches;
  /** The ids of a bundle's parts. */
  parts?: string[];
  /** A part has this result from its bundle. */
  isInherited?: true;
  /** What a user's function recorded, by name. */
  events?: Record<string, { count: number; total: number }>;
}

export interface StageSuccess {
  value: Json;
  details: StageDetails;
  warnings?: string[];
}

export type StageOutcome = StageSuccess | { error: Omit<Failure, 'step'>; details?: StageDetails } | { skipped: true };
