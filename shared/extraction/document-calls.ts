import { cached } from '../cached.ts';
import { Excerpt } from '../chunks/excerpt.ts';
import { Layout } from '../chunks/layout.ts';
import { firstChunks, provesTooLong, smallerChunks } from '../chunks/plan.ts';
import type { Chunk } from '../chunks/split.ts';
import { messageOf } from '../errors.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { storableText } from '../json/storable.ts';
import { groupBy } from '../lists.ts';
import type { OpenDocument } from '../steps/document.ts';
import type { Attempt, CallOutcome, Fault } from './call-record.ts';
import type { DocumentQuestions, ModelStage, Vote } from './question.ts';
import { type Form, type OpenCall, QuestionCalls } from './question-calls.ts';
import { type Scan, scansFor, scansOf, scansReaching, sentAsFiles, textBeside } from './scans.ts';

/** Ends the label of a follow-up question in the ledger. */
export const SECOND_LOOK = 'second look';

/**
 * One document in one model stage: a question about the whole, or one per chunk. A question that proves too long for
 * its models is replaced by questions about its parts. All of this follows from the ledger alone.
 */
export class DocumentCalls {
  readonly questions: QuestionCalls[];
  private readonly round: number;
  private readonly documentQuestions: DocumentQuestions;
  private readonly attempts: Map<string, Attempt[]>;
  private readonly layout: Layout | undefined;
  private readonly scans: Scan[];
  private readonly ownScans = new Map<QuestionCalls, Scan[]>();
  private readonly parts = new Map<QuestionCalls, QuestionCalls[]>();
  private readonly voteOn = cached((leaf: QuestionCalls) => unlessItFails(() => leaf.settle()));
  private voted?: { votes: Vote[]; followUps: QuestionCalls[] } | { error: Fault };

  constructor(
    private readonly stage: ModelStage,
    private readonly document: OpenDocument,
    /** `round` counts how often a validation has sent the document back through this stage. */
    { round = 0, attempts = [] }: { round?: number; attempts?: Attempt[] } = {},
  ) {
    this.round = round;
    this.layout = stage.followsLayout ? new Layout(document) : undefined;
    this.scans = scansOf(document);
    this.documentQuestions = stage.questionsOf(document);
    this.attempts = groupBy(attempts, ({ question }) => question);
    const [{ chunking }, { windows }] = [stage, this.documentQuestions];
    const chunks = chunking && (windows ? windows.first(chunking) : firstChunks(document.text, chunking, this.layout));
    this.questions = this.questionsAbout(chunks ?? [undefined], this.scans);
  }

  /** The questions that replace one that proved too long. Ask only when it has no open call. */
  partsOf(questionCalls: QuestionCalls): QuestionCalls[] {
    const parts =
      this.parts.get(questionCalls) ??
      this.questionsAbout(
        this.chunksAfter(questionCalls, questionCalls.lastOutcomes()),
        this.ownScans.get(questionCalls) ?? [],
      );
    this.parts.set(questionCalls, parts);
    return parts;
  }

  /** What a question would be split into, if its revisions ended like this. */
  chunksAfter({ scope }: QuestionCalls, ends: CallOutcome[]): Chunk[] {
    if (scope.label.endsWith(SECOND_LOOK)) return [];
    const [{ text }, { chunking }, { windows }] = [this.document, this.stage, this.documentQuestions];
    if (windows) return (provesTooLong(ends) && windows.smaller(scope.excerpt.chunk)) || [];
    const span = scope.excerpt.chunk ?? { start: 0, end: text.length };
    return (chunking && smallerChunks(text, span, ends, chunking, this.layout)) ?? [];
  }

  openCalls(): OpenCall[] {
    return [...this.leaves(this.questions), ...this.followUps()].flatMap((questionCalls) => questionCalls.openCalls());
  }

  /** What is asked about the votes on all the others. None while one of those is open. */
  followUps(): QuestionCalls[] {
    if (!this.stage.secondLook || this.leaves(this.questions).some((leaf) => leaf.openCalls().length > 0)) return [];
    const voted = this.vote();
    return 'error' in voted ? [] : voted.followUps;
  }

  /** Votes ahead of `settle`, a chunk at each step, so that other work can come in between. For when no call is open. */
  *voteInSteps(): Generator<void> {
    const leaves = this.leaves(this.questions);
    if (leaves.length === 1) return;
    for (const leaf of leaves) {
      this.voteOn(leaf);
      yield;
    }
  }

  /** For when no call is open. One chunk without an answer fails the document, which is never silently cut. */
  settle(): StageOutcome {
    const voted = this.vote();
    if ('error' in voted) return voted;
    return unlessItFails(() => {
      const followUp = voted.followUps[0]?.settle();
      if (!followUp || !('error' in followUp)) return this.documentQuestions.conclude(voted.votes, followUp);
      const outcome = this.documentQuestions.conclude(voted.votes);
      const warning = `The second look did not vote. ${followUp.error.message}`;
      return 'value' in outcome ? { ...outcome, warnings: [...(outcome.warnings ?? []), warning] } : outcome;
    });
  }

  private vote(): NonNullable<DocumentCalls['voted']> {
    this.voted ??= unlessItFails(() => {
      const votes: Vote[] = [];
      for (const leaf of this.leaves(this.questions)) {
        const outcome = this.voteOn(leaf);
        if (outcome && 'error' in outcome) return outcome;
        if (outcome) votes.push(outcome);
      }
      const { secondLook } = this.stage;
      const question = secondLook && this.documentQuestions.followUp?.(votes);
      if (!question) return { votes, followUps: [] };
      const once = { ...this.stage, models: [secondLook], revisions: 1, numbers: undefined };
      const scope = { label: this.labelOf(SECOND_LOOK), excerpt: new Excerpt('') };
      return { votes, followUps: [this.caughtUp(new QuestionCalls(once, question, scope))] };
    });
    return this.voted;
  }

  private labelOf(subject: string | undefined): string {
    return [this.round > 0 && `round ${this.round}`, subject].filter(Boolean).join(' ');
  }

  private caughtUp(questionCalls: QuestionCalls): QuestionCalls {
    for (const attempt of this.attempts.get(questionCalls.scope.label) ?? [])
      questionCalls.note(attempt.revision, attempt);
    return questionCalls;
  }

  private leaves(questions: QuestionCalls[]): QuestionCalls[] {
    return questions.flatMap((questionCalls) => {
      const parts = questionCalls.openCalls().length > 0 ? [] : this.partsOf(questionCalls);
      return parts.length > 0 ? this.leaves(parts) : [questionCalls];
    });
  }

  private formOf(excerpt: Excerpt, scans: Scan[], model: string): Form {
    const files = sentAsFiles(scans, (attachments) => this.stage.takes?.(model, attachments) ?? true);
    const [shown, attachments] = [textBeside(files, this.document.text, excerpt), files.map(({ file }) => file)];
    return { user: this.documentQuestions.questionFor(excerpt, shown, attachments).user, attachments };
  }

  private questionsAbout(chunks: (Chunk | undefined)[], scans: Scan[]): QuestionCalls[] {
    const own = this.documentQuestions.windows ? scansReaching(scans, chunks) : scansFor(scans, chunks);
    return chunks.map((chunk, index) => {
      const excerpt = new Excerpt(this.document.text, chunk, this.layout);
      const questionCalls = new QuestionCalls(this.stage, this.documentQuestions.questionFor(excerpt), {
        label: this.labelOf(chunk && `${chunk.start}-${chunk.end}`),
        excerpt,
        formFor: this.scans.length > 0 ? (model) => this.formOf(excerpt, own[index] ?? [], model) : undefined,
      });
      this.ownScans.set(questionCalls, own[index] ?? []);
      return this.caughtUp(questionCalls);
    });
  }
}

/** A user's resolver may throw. */
function unlessItFails<Outcome>(work: () => Outcome): Outcome | { error: Fault } {
  try {
    return work();
  } catch (error) {
    return { error: { kind: 'consensus', message: storableText(`The vote failed: ${messageOf(error)}`) } };
  }
}
