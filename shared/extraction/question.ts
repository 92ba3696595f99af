import type { Attachment } from '../attachment.ts';
import type { Chunking } from '../chunks/chunking.ts';
import type { Excerpt } from '../chunks/excerpt.ts';
import type { Answer, Consensus, Dispute, Span } from '../consensus/types.ts';
import type { StageOutcome } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import type { Reading } from '../replies/read-reply.ts';
import type { Schema } from '../schema/model.ts';
import type { OpenDocument } from '../steps/document.ts';

/** What a model stage does, as functions of a document. It knows nothing of providers, batches or the ledger. */
export interface ModelStage {
  /** Revisions take them in rotation. */
  models: string[];
  revisions: number;
  /** What the cache and the provider know each revision by, where a profile has left some out. */
  numbers?: number[];
  /** The model that gets the follow-up question. */
  secondLook?: string;
  maxAttempts: number;
  /** Without it, a document is never split. */
  chunking: Chunking | undefined;
  /** Whether tables are joined over pages, and chunks are even and have a context. */
  followsLayout?: boolean;
  /** Whether a model can be sent these files in one request. Default: it can. */
  takes?(model: string, files: Attachment[]): boolean;
  questionsOf(document: OpenDocument): DocumentQuestions;
}

/** What one stage asks about one document, and what it makes of the votes. */
export interface DocumentQuestions {
  /**
   * About an excerpt, or without one about the text as it is.
   * @param shown the text that the model gets, where that is not the one in which evidence is looked for.
   * @param files those that go with it.
   */
  questionFor(excerpt: Excerpt | undefined, shown?: string, files?: Attachment[]): Question;
  /** From the vote on the whole, or those on all chunks. There is none when there was nothing to ask. */
  conclude(votes: Vote[], followUp?: Vote): StageOutcome;
  /** One more question, once all votes are in. */
  followUp?(votes: Vote[]): Question | undefined;
  /** For a stage whose chunks are whole pages. */
  windows?: Windows;
}

export interface Windows {
  /** Undefined when the document goes whole. */
  first(chunking: Chunking): Span[] | undefined;
  /** Undefined when it cannot be made smaller. */
  smaller(window: Span | undefined): Span[] | undefined;
}

export interface Question {
  /** The same for every document. */
  system: string;
  schema?: Schema;
  user: string;
  /** On the last attempt, a flaw that can be mended by dropping something is let through. */
  read(reply: string, isLastAttempt: boolean): Reading;
  /** How many revisions to ask in all, given the answers of the first `asked`. */
  wanted(answers: Answer[], asked: number): number;
  /** Its offsets count in the excerpt's text. */
  vote(answers: Answer[], asked: number): Omit<Vote, 'chunk'>;
}

export interface Vote extends Consensus {
  chunk: Span | undefined;
  dissent: Dispute[];
  similarity: number | null;
  warnings?: string[];
}

/** The outcome of a question that is not about a record's fields. */
export function plainVote(data: Json): Omit<Vote, 'chunk'> {
  return { data, confidence: 1, fields: {}, disputes: [], dissent: [], similarity: null };
}

/** Checks a reply that must choose one of so many options, or none, for each of some numbered things. */
export function checkedChoices(reading: Reading, counts: number[], [thing, option]: [string, string]): Reading {
  if (!('value' in reading)) return reading;
  const { choices } = reading.value as { choices: Record<string, number | null>[] };
  const problems = counts.flatMap((count, at) => {
    const [chosen, ...more] = choices.filter((choice) => choice[thing] === at + 1).map((choice) => choice[option] ?? 1);
    const isSound = chosen !== undefined && more.length === 0 && chosen >= 1 && chosen <= count;
    return isSound ? [] : `Give ${thing} ${at + 1} one choice, with a ${option} from 1 to ${count}, or null.`;
  });
  return problems.length > 0 ? { fault: 'validation', problems } : reading;
}
