import type { Attribution } from '../access.ts';
import type { Dispute } from '../consensus/types.ts';
import type { Part } from '../documents.ts';
import { TercetError } from '../errors.ts';
import type { PlacedReport } from '../evidence/places.ts';
import type { HoldReason, Result } from '../jobs/results.ts';
import type { Json, JsonObject } from '../json/json.ts';
import type { Match, RowPick } from '../matching/types.ts';
import type { Schema } from '../schema/model.ts';

export interface QueueEntry {
  /** The document's place in its job, from 0. */
  position: number;
  id: string;
  /** The step that holds it. */
  step: string;
  confidence: number | null;
  disputes: number;
}

export interface QueuePage {
  /** All that wait, on any page. */
  total: number;
  items: QueueEntry[];
  /** The `after` of the next page, if there is one. */
  next?: string;
}

/** Somebody has a document open. */
export interface Claim {
  by: string;
  /** Tells one person's browser tabs or programs apart. Each has one claim at a time. A caller that names none can have many. */
  holder: string;
}

/** An entry of the queue of all jobs. */
export interface Waiting extends QueueEntry {
  pipeline: string;
  job: string;
  /** Of its file, where the id does not tell. */
  name: string | null;
  /** The first of the reasons for which it is held. */
  reason: string | null;
  claim: Claim | null;
}

/** A pipeline's queue. */
export interface QueueSummary {
  name: string;
  waiting: number;
  /** Those that hold documents in the newest job that has any. */
  steps: string[];
}

export const QUEUE_ORDERS = ['oldest', 'least-sure'] as const;

export interface QueueFilter {
  /** Their names. Default: all. */
  pipelines?: string[];
  job?: string;
  /** The one that holds them. */
  step?: string;
  /** A part of their id, file name, text or reasons, in any letter case. */
  search?: string;
  /** Default: `oldest`. */
  order?: (typeof QUEUE_ORDERS)[number];
}

export interface Candidate {
  /** Null also stands for a value that the models left out. */
  value: Json;
  /** One per revision, so a name may repeat. */
  models: string[];
}

export interface ReviewedMatch extends Match {
  canCreate: boolean;
  canBeEmpty: boolean;
}

/** A waiting document, with all that a reviewer needs. */
export interface ReviewItem extends Omit<QueueEntry, 'disputes'> {
  /** To be given back with the decision. */
  version: number;
  /** Why it is held. */
  reasons: HoldReason[];
  text: string;
  parts: Part[] | null;
  schema: Schema;
  data: Json;
  fields: Record<string, PlacedReport>;
  disputes: Dispute[];
  /**
   * By pointer, wherever the revisions differ: what each said, the most common first. `data` may lack the field.
   * At a list's pointer stand the items that were left out of it.
   */
  candidates: Record<string, Candidate[]>;
  /** By pointer, the rows that `data` names, if a `match` step has come that far. */
  matches?: Record<string, ReviewedMatch>;
  /** Where a `store` step holds it: the record that has its key. */
  duplicateOf?: OtherRecord;
  warnings: string[];
}

export interface OtherRecord {
  /** Its table and key, in words. */
  row: string;
  /** The id of the document that it came from. */
  document?: string;
  /** Of a row of the application's own: the columns that the pipeline would write. */
  values?: JsonObject;
}

/** A page, or a text that has none. */
export interface PageOfDocument extends Pick<Part, 'page' | 'file'> {
  hasImage: boolean;
}

/** A document as the review page shows it, whether it waits or not. It leaves out the text, which may be long. */
export interface DocumentView
  extends Omit<ReviewItem, 'position' | 'step' | 'version' | 'text' | 'parts'>,
    Pick<Result, 'status' | 'error' | 'parts' | 'parent'> {
  name: string;
  job: string | null;
  /** While it waits. Its record is a bundle's boundaries if `isBundle`. */
  hold?: Pick<ReviewItem, 'position' | 'step' | 'version'> & { isBundle: boolean };
  pages: PageOfDocument[];
  /** The caller's own. */
  draft?: ReviewDraft;
}

/** A document's text, and where its pages and words are. */
export type Reading = Pick<ReviewItem, 'text' | 'parts'>;

export interface DraftEntry {
  /** The document's. */
  id: string;
  /** Of its file. */
  name: string | null;
  isWaiting: boolean;
  savedAt: Date;
}

/** What a reviewer has typed, and not yet decided. */
export interface ReviewDraft extends Pick<ReviewDecision, 'picks' | 'note'> {
  /** The decision with this key ends the draft. */
  key: string;
  /** The record that it began from. */
  base: Json;
  data: Json;
  /** Text that is still in its box. */
  typing?: { pointer: string; text: string };
}

export interface ReviewDecision extends Attribution {
  version: number;
  verdict: 'approve' | 'reject';
  /** The whole corrected value. Without it, the value stays as it is. */
  data?: Json;
  /** By the pointer of a matched field in that value: the key of its row, `create`, or null for none. */
  picks?: Record<string, RowPick>;
  note?: string;
  /** Any text of the caller's. With it, the same decision can be sent again, and succeeds if it has been taken. */
  key?: string;
  /** It is checked and saved at once, but taken only after so many milliseconds. Until then it can be undone. */
  delayMs?: number;
}

/** `stale`: the document does not wait any more, or not in this version. `invalid`: the decision cannot be taken. */
export class ReviewError extends TercetError {
  constructor(
    readonly reason: 'stale' | 'invalid',
    message: string,
    readonly problems: { pointer: string; message: string }[] = [],
  ) {
    super('usage', message);
  }
}
