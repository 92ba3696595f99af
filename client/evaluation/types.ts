import type { Json } from '../../shared/json/json.ts';
import type { Interval, Lead, Score, Tally } from '../../shared/scoring/types.ts';

export type { Interval, Lead, Score, Tally };

export interface Evaluation {
  cases: number;
  /** The accuracy that the cut-offs are to reach. */
  accuracy: number;
  /** Those in which a record must be right. Null means all. */
  fields: string[] | null;
  pipelines: PipelineEvaluation[];
  /** Each later pipeline against the first. */
  comparisons: (Lead & { pipeline: string; baseline: string })[];
}

export interface Aim {
  accuracy: number;
  fields?: string[];
}

/** A share of some cases, with its exact 95% interval. */
export interface Share {
  right: number;
  cases: number;
  interval: [low: number, high: number];
}

export interface RecordQuality extends Share {
  /** The same, in the evaluation's `fields` alone. */
  critical: Share | null;
  /** For each score that a review step could cut at: the share of the delivered records below it, and how right the rest is. */
  curve: ReviewPoint[];
  /** The point that a review step with `accuracy` would take, if these cases were its labels. */
  cutOff: ReviewPoint | null;
  /** The fewest cases that could show the accuracy. Null for an accuracy of 1, which none can. */
  needed: number | null;
}

export interface ReviewPoint extends Share {
  score: number;
  reviewed: number;
}

/** The vote of some of a step's revisions. */
export interface PanelEvaluation {
  models: string[];
  score: Score;
  /** Against the best panel. */
  lead: Lead;
  /** In USD, for all cases. */
  cost: number | null;
  /** `cheapest` of those that the cases show to be as good as the `best`. */
  roles: ('all' | 'best' | 'cheapest')[];
}

export interface PipelineEvaluation extends StepEvaluation {
  /** Those without a wrong or a missing value. */
  records: RecordQuality;
  panels: PanelEvaluation[];
  /** Its name, or its file where names repeat. */
  name: string;
  job: string;
  /** The step that `gold` is for, whose figures these are. */
  output: string;
  failed: number;
  /** Cases whose document was empty, or did not get to the output step for another reason than a failure. */
  skipped: number;
  /** The other steps that have gold. */
  steps: StepEvaluation[];
  outline: OutlineStep[];
  confidence: ConfidenceQuality;
  cost: Cost;
  /** What to know before trusting the figures. */
  notes: string[];
  results: CaseResult[];
}

export interface StepEvaluation {
  name: string;
  /** Those with gold for this step. */
  cases: number;
  score: Score;
  interval: Interval;
  /** A `*` stands for any place in a list. */
  fields: (Score & { field: string })[];
  models: ModelAlone[];
}

/** One revision's replies, taken as the result. */
interface ModelAlone {
  /** With `#2` and so on for a model's further revisions. */
  model: string;
  /** Those that it was asked about. */
  cases: number;
  score: Score;
  /** Of the consensus, on those cases. */
  lead: Lead;
  /** Of its calls, in USD. */
  cost: number | null;
}

export interface OutlineStep {
  name: string;
  type: string;
  isLeftOut: boolean;
  branches: OutlineStep[][];
}

/** Amounts are in USD, and null when unknown. */
export interface Cost {
  /** With each reply from the cache at what it cost when it was made. */
  full: number | null;
  /** By this job. */
  paid: number | null;
  /** Made by this job, and served by the cache. */
  calls: number;
  cachedCalls: number;
  /** The job's time, which the cache shortens. */
  seconds: number;
  /** The times of all calls added up, cached ones as they were made. Null when some went in a batch. */
  callSeconds: number | null;
}

export interface ConfidenceQuality {
  bands: { from: number; to: number; values: number; accuracy: number }[];
  /** The chance that a right value is surer than a wrong one. Null unless there are both. */
  auroc: number | null;
  /** The least review that reaches the wanted accuracy, of single values and of whole documents. Null when none does. */
  values: CutOff | null;
  documents: CutOff | null;
  /** Up to a hundred cut-offs for values, by rising share of review. */
  curve: CutOff[];
}

export interface CutOff {
  /** What is less sure than this is reviewed. */
  confidence: number;
  /** That share, from 0 to 1. */
  reviewed: number;
  /** Of the rest: the share of right values, or the documents' F1. */
  accuracy: number;
}

export interface CaseResult {
  id: string;
  score: Score;
  confidence: number | null;
  error: string | null;
  differences: Difference[];
}

export interface Difference {
  kind: 'wrong' | 'extra' | 'missing';
  /** A JSON Pointer into the result, or for a missing value into the gold. */
  path: string;
  value: Json;
  gold: Json;
  confidence: number | null;
}
