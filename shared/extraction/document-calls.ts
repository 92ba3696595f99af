import { Excerpt } from '../chunks/excerpt.ts';
import { Layout } from '../chunks/layout.ts';
import { firstChunks, provesTooLong, smallerChunks } from '../chunks/plan.ts';
import type { Chunk } from '../chunks/split.ts';
import { messageOf } from '../errors.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { storableText } from '../json/storable.ts';
import { groupBy } from '../lists.ts';
import type { OpenDocument } from '../steps/document.ts';
import type { Attempt, CallOutcome } from './call-record.ts';
import type { DocumentQuestions, ModelStage, Vote } from './question.ts';
import { type Form, type OpenCall, QuestionCalls } from './question-calls.ts';
import { type Scan, scansFor, scansOf, scansReaching, sentAsFiles, textBeside } from './scans.ts';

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
    const [{ text }, { chunking }, { windows }] = [this.document, this.stage, this.documentQuestions];
    if (windows) return (provesTooLong(ends) && windows.smaller(scope.excerpt.chunk)) || [];
    const span = scope.excerpt.chunk ?? { start: 0, end: text.length };
    return (chunking && smallerChunks(text, span, ends, chunking, this.layout)) ?? [];
  }

  openCalls(): OpenCall[] {
    return this.leaves(this.questions).flatMap((questionCalls) => questionCalls.openCalls());
  }

  /** For when no call is open. One chunk without an answer fails the document, which is never silently cut. */
  settle(): StageOutcome {
    try {
      const votes: Vote[] = [];
      for (const questionCalls of this.leaves(this.questions)) {
        const outcome = questionCalls.settle();
        if (outcome && 'error' in outcome) return outcome;
        if (outcome) votes.push(outcome);
      }
      return this.documentQuestions.conclude(votes);
    } catch (error) {
      return { error: { kind: 'consensus', message: storableText(`The vote failed: ${messageOf(error)}`) } };
    }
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
      const label = [this.round > 0 && `round ${this.round}`, chunk && `${chunk.start}-${chunk.end}`]
        .filter(Boolean)
        .join(' ');
      const excerpt = new Excerpt(this.document.text, chunk, this.layout);
      const questionCalls = new QuestionCalls(this.stage, this.documentQuestions.questionFor(excerpt), {
        label,
        excerpt,
        formFor: this.scans.length > 0 ? (model) => this.formOf(excerpt, own[index] ?? [], model) : undefined,
      });
      this.ownScans.set(questionCalls, own[index] ?? []);
      for (const attempt of this.attempts.get(label) ?? []) questionCalls.note(attempt.revision, attempt);
      return questionCalls;
    });
  }
}
