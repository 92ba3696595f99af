import { firstChunks, smallerChunks } from '../chunks/plan.ts';
import type { Span } from '../consensus/types.ts';
import type { Attachment } from '../documents.ts';
import { messageOf } from '../errors.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { storableText } from '../json/storable.ts';
import { groupBy } from '../lists.ts';
import type { OpenDocument } from '../steps/document.ts';
import type { Attempt, CallOutcome } from './call-record.ts';
import { Inquiry, type OpenCall } from './inquiry.ts';
import type { ModelStage, Subject, Vote } from './question.ts';

/**
 * One document in one model stage: an inquiry about the whole, or one per chunk. An inquiry that proves too long for
 * its models is replaced by those about its parts. Like them, this follows from the ledger alone.
 */
export class Dossier {
  readonly inquiries: Inquiry[];
  private readonly round: number;
  private readonly subject: Subject;
  private readonly attempts: Map<string, Attempt[]>;
  private readonly parts = new Map<Inquiry, Inquiry[]>();

  constructor(
    private readonly stage: ModelStage,
    private readonly document: OpenDocument,
    /** `round` counts how often a validation has sent the document back through this stage. */
    { round = 0, attempts = [] }: { round?: number; attempts?: Attempt[] } = {},
  ) {
    this.round = round;
    this.subject = stage.subjectOf(document);
    this.attempts = groupBy(attempts, ({ question }) => question);
    const chunks = stage.chunking && firstChunks(document.text, stage.chunking);
    this.inquiries = this.inquire(chunks ?? [undefined], document.attachments ?? []);
  }

  /** Those that take an inquiry's place. Ask only when it has no open call. */
  partsOf(inquiry: Inquiry): Inquiry[] {
    const parts =
      this.parts.get(inquiry) ?? this.inquire(this.chunksAfter(inquiry, inquiry.ends()), inquiry.scope.attachments);
    this.parts.set(inquiry, parts);
    return parts;
  }

  /** What an inquiry would be split into, if its revisions ended like this. */
  chunksAfter({ scope }: Inquiry, ends: CallOutcome[]): Span[] {
    const [{ text }, { chunking }] = [this.document, this.stage];
    return (chunking && smallerChunks(text, scope.chunk ?? { start: 0, end: text.length }, ends, chunking)) ?? [];
  }

  openCalls(): OpenCall[] {
    return this.leaves(this.inquiries).flatMap((inquiry) => inquiry.openCalls());
  }

  /** For when no call is open. One chunk without an answer fails the document, which is never silently cut. */
  settle(): StageOutcome {
    try {
      const votes: Vote[] = [];
      for (const inquiry of this.leaves(this.inquiries)) {
        const outcome = inquiry.settle();
        if (outcome && 'error' in outcome) return outcome;
        if (outcome) votes.push(outcome);
      }
      return this.subject.conclude(votes);
    } catch (error) {
      return { error: { kind: 'consensus', message: storableText(`The vote failed: ${messageOf(error)}`) } };
    }
  }

  private leaves(inquiries: Inquiry[]): Inquiry[] {
    return inquiries.flatMap((inquiry) => {
      const parts = inquiry.openCalls().length > 0 ? [] : this.partsOf(inquiry);
      return parts.length > 0 ? this.leaves(parts) : [inquiry];
    });
  }

  private inquire(chunks: (Span | undefined)[], attachments: Attachment[]): Inquiry[] {
    // A file goes with the first chunk that reaches it, and so with only one.
    const files = groupBy(attachments, ({ offset }) =>
      chunks.findIndex((chunk) => !chunk || offset < chunk.end || chunk === chunks.at(-1)),
    );
    return chunks.map((chunk, index) => {
      const label = [this.round > 0 && `round ${this.round}`, chunk && `${chunk.start}-${chunk.end}`]
        .filter(Boolean)
        .join(' ');
      const inquiry = new Inquiry(this.stage, this.subject.questionFor(chunk), {
        label,
        chunk,
        attachments: files.get(index) ?? [],
      });
      for (const attempt of this.attempts.get(label) ?? []) inquiry.note(attempt.revision, attempt);
      return inquiry;
    });
  }
}
