import type { Answer } from '../consensus/types.ts';
import type { StageSuccess } from '../jobs/results.ts';
import type { Reading } from '../replies/read-reply.ts';
import type { Schema } from '../schema/model.ts';

/** What a model stage does, as functions of a document. It knows nothing of providers, batches or the ledger. */
export interface ModelStage {
  /** The earlier stages whose results `questionFor` needs. */
  buildsOn: string[];
  /** The fixed part of every request. */
  system: string;
  schema: Schema;
  /** Revisions take them in rotation. */
  models: string[];
  revisions: number;
  maxAttempts: number;
  questionFor(document: StageInput): Question;
}

export interface StageInput {
  text: string;
  earlier: Record<string, StageSuccess>;
}

export interface Question {
  user: string;
  /** On the last attempt, a flaw that can be mended by dropping something is let through. */
  read(reply: string, isLastAttempt: boolean): Reading;
  /** How many revisions to ask in all, given the answers of the first `asked`. */
  wanted(answers: Answer[], asked: number): number;
  settle(answers: Answer[], asked: number): StageSuccess;
}
