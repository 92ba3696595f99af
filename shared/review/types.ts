import type { Attribution } from '../access.ts';
import type { Dispute } from '../consensus/types.ts';
import type { Part } from '../documents.ts';
import { TercetError } from '../errors.ts';
import type { PlacedReport } from '../evidence/places.ts';
import type { HoldReason } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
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
  warnings: string[];
}

export interface ReviewDecision extends Attribution {
  version: number;
  verdict: 'approve' | 'reject';
  /** The whole corrected value. Without it, the value stays as it is. */
  data?: Json;
  /** By the pointer of a matched field in that value: the key of its row, `create`, or null for none. */
  picks?: Record<string, RowPick>;
  note?: string;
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
