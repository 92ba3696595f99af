import type { Attachment } from '../attachment.ts';
import { cached } from '../cached.ts';
import type { Excerpt } from '../chunks/excerpt.ts';
import type { Answer } from '../consensus/types.ts';
import { digestOf } from '../digest.ts';
import { storableText } from '../json/storable.ts';
import type { Message, ModelRequest, Reply } from '../models/call.ts';
import { correctionOf } from '../prompts/extraction.ts';
import { abridged, LONGEST_REPLY, TOO_LONG } from '../replies/length.ts';
import type { Reading } from '../replies/read-reply.ts';
import type { CallOutcome, Fault } from './call-record.ts';
import type { ModelStage, Question, Vote } from './question.ts';

/** A call that has yet to be made. */
export interface OpenCall {
  questionCalls: QuestionCalls;
  model: string;
  revision: number;
  attempt: number;
  /** Attempts in a row that brought no reply. */
  losses: number;
  request: ModelRequest;
}

/** The part of a document that a question is about. */
export interface Scope {
  /** Tells it from the document's other questions in the ledger. */
  label: string;
  excerpt: Excerpt;
  /** What a model is shown of it. Default: the question's message, without files. */
  formFor?(model: string): Form;
}

export interface Form {
  user: string;
  attachments: Attachment[];
}

const MOST_LOSSES = 6;
/** The length of a cut-off reply tells how to split its document, so one that a model can really write stays whole. */
const LONGEST_CUT_OFF = 1_000_000;
const UNFINISHED = {
  truncated: 'The reply was cut off at the output limit. Raise maxOutputTokens, or ask for less.',
  refused: 'The model refused to answer.',
};
const digestOfSchema = cached(digestOf);

/**
 * One question, asked as several revisions. From the calls made so far it tells which are still open, and when none
 * is, what came of them. It does no I/O, so live calls, batches and a restart after a crash all go by the same rules.
 */
export class QuestionCalls {
  private readonly attempts: CallOutcome[][];
  private readonly readings = new Map<string, Reading>();
  private knownProgress?: { asked: number; open: OpenCall[] };
  private readonly forms = new Map<string, Form & { digest?: string }>();

  constructor(
    private readonly stage: ModelStage,
    private readonly question: Question,
    readonly scope: Scope,
  ) {
    this.attempts = Array.from({ length: stage.revisions }, () => []);
  }

  /** Of all that a model is asked. */
  digestFor(model: string): string {
    const [{ system, schema }, form] = [this.question, this.formFor(model)];
    form.digest ??= digestOf([
      system,
      schema && digestOfSchema(schema),
      form.user,
      form.attachments.map(({ base64 }) => base64),
    ]);
    return form.digest;
  }

  formFor(model: string): Form & { digest?: string } {
    const { formFor } = this.scope;
    const key = formFor ? model : '';
    const form = this.forms.get(key) ?? formFor?.(model) ?? { user: this.question.user, attachments: [] };
    this.forms.set(key, form);
    return form;
  }

  note(revision: number, outcome: CallOutcome): void {
    this.attempts[revision]?.push(outcome);
    this.knownProgress = undefined;
  }

  openCalls(): OpenCall[] {
    return this.progress().open;
  }

  /** What a reply to a revision's open call amounts to. */
  outcomeOf(revision: number, { text, finish }: Pick<Reply, 'text' | 'finish'>): CallOutcome {
    if (finish === 'oversized' || text.length > LONGEST_REPLY) {
      return { outcome: 'invalid', reply: storableText(abridged(text)), fault: { kind: 'parse', message: TOO_LONG } };
    }
    const reply = storableText(text);
    if (finish !== 'complete') {
      const kept = finish === 'truncated' ? abridged(reply, LONGEST_CUT_OFF, LONGEST_CUT_OFF / 2.5) : abridged(reply);
      return { outcome: 'failed', reply: kept, fault: { kind: finish, message: UNFINISHED[finish] } };
    }
    const reading = this.read(reply, this.count(revision, 'invalid') + 1 >= this.stage.maxAttempts);
    return 'value' in reading
      ? { outcome: 'valid', reply, fault: null }
      : { outcome: 'invalid', reply: abridged(reply), fault: faultIn(reading) };
  }

  /** What an earlier job's reply amounts to. Undefined when it was valid then, and is not now. */
  cachedOutcomeOf({ reply, isCutOff }: { reply: string; isCutOff: boolean }): CallOutcome | undefined {
    if (isCutOff) return this.outcomeOf(0, { text: reply, finish: 'truncated' });
    return 'value' in this.read(reply, true) ? { outcome: 'valid', reply, fault: null } : undefined;
  }

  /** The last word of each revision that was asked. A valid reply may have been written after a later attempt had begun. */
  lastOutcomes(asked = this.progress().asked): CallOutcome[] {
    return this.attempts
      .slice(0, asked)
      .flatMap((attempts) => attempts.findLast(({ outcome }) => outcome === 'valid') ?? attempts.at(-1) ?? []);
  }

  /** For when no call is open. Undefined when there was nothing to ask. */
  settle(): Vote | { error: Fault } | undefined {
    const { asked } = this.progress();
    const { excerpt } = this.scope;
    const { chunk } = excerpt;
    const { answers, faults } = this.answersOf(asked);
    const where = chunk ? ` on characters ${chunk.start} to ${chunk.end}` : '';
    if (answers.length === 0) {
      const [first] = faults;
      return (
        first && {
          error: { kind: first.kind, message: `No revision of ${asked} gave a valid answer${where}. ${first.message}` },
        }
      );
    }
    const { warnings = [], ...vote } = this.question.vote(answers, asked);
    for (const report of Object.values(vote.fields)) report.evidence &&= excerpt.inDocument(report.evidence);
    const lost = faults.map(
      ({ revision, message }) => `Revision ${revision + 1} of ${asked} did not vote${where}. ${message}`,
    );
    return { ...vote, chunk, warnings: [...lost, ...warnings] };
  }

  private progress(): { asked: number; open: OpenCall[] } {
    for (let asked = 0; !this.knownProgress; ) {
      const wanted = asked < this.stage.revisions ? this.question.wanted(this.answersOf(asked).answers, asked) : asked;
      const open = this.attempts.slice(0, wanted).flatMap((_, revision) => this.openCallOf(revision) ?? []);
      if (wanted === asked || open.length > 0) this.knownProgress = { asked: wanted, open };
      asked = wanted;
    }
    return this.knownProgress;
  }

  private openCallOf(revision: number): OpenCall | undefined {
    const attempts = this.attempts[revision] ?? [];
    if (attempts.some(({ outcome }) => outcome === 'valid' || outcome === 'failed')) return undefined;
    const losses = attempts.length - 1 - attempts.findLastIndex(({ outcome }) => outcome !== 'lost');
    if (losses >= MOST_LOSSES || this.count(revision, 'invalid') >= this.stage.maxAttempts) return undefined;

    const [{ system, schema }, { user, attachments }] = [this.question, this.formFor(this.modelOf(revision))];
    const messages: Message[] = [{ role: 'user', content: user, ...(attachments.length > 0 && { attachments }) }];
    const invalid = attempts.findLast((attempt) => attempt.outcome === 'invalid');
    if (invalid?.reply.trim()) {
      messages.push(
        { role: 'assistant', content: abridged(invalid.reply) },
        { role: 'user', content: correctionOf(invalid.fault.message) },
      );
    }
    const request = { system, messages, schema, revision: this.stage.numbers?.[revision] ?? revision };
    return { questionCalls: this, model: this.modelOf(revision), revision, attempt: attempts.length, losses, request };
  }

  private answersOf(asked: number): { answers: Answer[]; faults: (Fault & { revision: number })[] } {
    const sorted: ReturnType<QuestionCalls['answersOf']> = { answers: [], faults: [] };
    for (const [revision, end] of this.lastOutcomes(asked).entries()) {
      const reading = end.outcome === 'valid' ? this.read(end.reply, true) : undefined;
      if (reading && 'value' in reading) sorted.answers.push({ model: this.modelOf(revision), value: reading.value });
      else sorted.faults.push({ revision, ...(reading ? faultIn(reading) : (end.fault as Fault)) });
    }
    return sorted;
  }

  private read(reply: string, isLastAttempt: boolean): Reading {
    const reading = this.readings.get(reply) ?? this.question.read(reply, isLastAttempt);
    if ('value' in reading) this.readings.set(reply, reading);
    return reading;
  }

  private count(revision: number, wanted: CallOutcome['outcome']): number {
    return this.attempts[revision]?.filter(({ outcome }) => outcome === wanted).length ?? 0;
  }

  private modelOf(revision: number): string {
    const { models } = this.stage;
    return models[revision % models.length] as string;
  }
}

function faultIn({ fault, problems }: Exclude<Reading, { value: unknown }>): Fault {
  return { kind: fault, message: storableText(problems.join('\n')) };
}
