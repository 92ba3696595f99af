import type { Json } from '../json/json.ts';
import type { Schema } from '../schema/model.ts';

/** What one revision said. */
export interface Answer {
  model?: string;
  value: Json;
}

export const RESOLVER_NAMES = ['omit', 'most-common', 'cluster'] as const;

/**
 * Decides a field that has no winner. A function gets the value and the trust weight of each revision that gave one,
 * and returns `undefined` to leave the field out.
 */
export type Resolver =
  (typeof RESOLVER_NAMES)[number] | ((path: string, values: Json[], weights: number[]) => Json | undefined);

export interface VoteOptions {
  schema?: Schema;
  /** The document, in which evidence is looked for. */
  text?: string;
  /** So much of the text's start is a chunk's context, where only a value that stands nowhere else is cited. */
  contextLength?: number;
  /** The stretches of the text that OCR has read. */
  recognized?: RecognizedSpan[];
  /** The revisions asked, failed ones included. Default: the number of answers. */
  asked?: number;
  /** A value wins with a share strictly above this; 1 means all. Default: 0.5. */
  threshold?: number;
  /** Default: `omit`. */
  resolver?: Resolver;
  /** Count shares in trust weights rather than in revisions. Default: false. */
  weighted?: boolean;
  /** By model: how much its answers weigh, beside their likeness to the others. Default: 1 each. */
  trust?: Record<string, number>;
}

/** A stretch of the document, in UTF-16 units. */
export interface Span {
  start: number;
  end: number;
}

export interface RecognizedSpan extends Span {
  /** OCR's own, from 0 to 1. */
  confidence: number;
}

export interface FieldReport {
  confidence: number;
  votes: number;
  /** The revisions asked, failed ones included. */
  of: number;
  evidence: Span | null;
  /** A reviewer wrote this value. */
  edited?: true;
}

/** A field without a winner, or a list with items that neither won nor lost. Absence is the candidate `null`. */
export interface Dispute {
  path: string;
  candidates: { value: Json; votes: number; models?: string[] }[];
}

export interface Consensus {
  data: Json;
  confidence: number;
  /** By the JSON Pointer of each scalar and null in `data`. */
  fields: Record<string, FieldReport>;
  disputes: Dispute[];
}

export interface TracedConsensus extends Consensus {
  /** By the pointer of each object in `data`: where it stands in each answer, if that answer has it. */
  origins: Map<string, (string | undefined)[]>;
  /** Every place where the answers differ, whether or not one of them won. */
  dissent: Dispute[];
  /** The mean similarity of two answers, from 0 to 1. Null when there is only one. */
  similarity: number | null;
}
