import type { Answer } from '../consensus/types.ts';
import { messageOf } from '../errors.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { storableText } from '../json/storable.ts';
import type { Message, ModelRequest, Reply } from '../models/call.ts';
import { correctionOf } from '../prompts/extraction.ts';
import type { Reading } from '../replies/read-reply.ts';
import type { CallOutcome, Fault } from './call-record.ts';
import type { ModelStage, Question } from './question.ts';

/** A call that has yet to be made. */
export interface OpenCall {
  model: string;
  revision: number;
  attempt: number;
  /** Attempts in a row that brought no reply. */
  losses: number;
  request: ModelRequest;
}

const MOST_LOSSES = 6;
const UNFINISHED = {
  truncated: 'The reply was cut off at the output limit. Raise maxOutputTokens, or ask for less.',
  refused: 'The model refused to answer.',
};

/**
 * One document in one model stage. From the calls made so far it tells which are still open, and when none is, what
 * came of them. It does no I/O, so live calls, batches and a restart after a crash all go by the same rules.
 */
export class Inquiry {
  private readonly attempts: CallOutcome[][];
  private readonly readings = new Map<string, Reading>();

  constructor(
    private readonly stage: ModelStage,
    private readonly question: Question,
  ) {
    this.attempts = Array.from({ length: stage.revisions }, () => []);
  }

  note(revision: number, outcome: CallOutcome): void {
    this.attempts[revision]?.push(outcome);
  }

  openCalls(): OpenCall[] {
    return this.survey().open;
  }

  /** What a reply to a revision's open call amounts to. */
  judge(revision: number, { text, finish }: Pick<Reply, 'text' | 'finish'>): CallOutcome {
    const reply = storableText(text);
    if (finish !== 'complete')
      return { outcome: 'failed', reply, fault: { kind: finish, message: UNFINISHED[finish] } };
    const reading = this.read(reply, this.count(revision, 'invalid') + 1 >= this.stage.maxAttempts);
    return 'value' in reading
      ? { outcome: 'valid', reply, fault: null }
      : { outcome: 'invalid', reply, fault: faultIn(reading) };
  }

  /** Whether a reply that was valid once still is. */
  accepts(reply: string): boolean {
    return 'value' in this.read(reply, true);
  }

  /** For when no call is open. */
  settle(): StageOutcome {
    const { asked } = this.survey();
    const { answers, faults } = this.endsOf(asked);
    const [first] = faults;
    if (first && answers.length === 0) {
      return { error: { kind: first.kind, message: `No revision of ${asked} gave a valid answer. ${first.message}` } };
    }
    try {
      const { warnings = [], ...settled } = this.question.settle(answers, asked);
      const lost = faults.map(
        ({ revision, message }) => `Revision ${revision + 1} of ${asked} did not vote. ${message}`,
      );
      return { ...settled, warnings: [...lost, ...warnings] };
    } catch (error) {
      return { error: { kind: 'consensus', message: storableText(`The vote failed: ${messageOf(error)}`) } };
    }
  }

  private survey(): { asked: number; open: OpenCall[] } {
    for (let asked = 0; ; ) {
      const wanted = asked < this.stage.revisions ? this.question.wanted(this.endsOf(asked).answers, asked) : asked;
      if (wanted <= asked) return { asked, open: [] };
      asked = wanted;
      const open = this.attempts.slice(0, asked).flatMap((_, revision) => this.openCallOf(revision) ?? []);
      if (open.length > 0) return { asked, open };
    }
  }

  private openCallOf(revision: number): OpenCall | undefined {
    const attempts = this.attempts[revision] ?? [];
    if (attempts.some(({ outcome }) => outcome === 'valid' || outcome === 'failed')) return undefined;
    const losses = attempts.length - 1 - attempts.findLastIndex(({ outcome }) => outcome !== 'lost');
    if (losses >= MOST_LOSSES || this.count(revision, 'invalid') >= this.stage.maxAttempts) return undefined;

    const messages: Message[] = [{ role: 'user', content: this.question.user }];
    const invalid = attempts.findLast((attempt) => attempt.outcome === 'invalid');
    if (invalid?.reply.trim()) {
      messages.push(
        { role: 'assistant', content: invalid.reply },
        { role: 'user', content: correctionOf(invalid.fault.message) },
      );
    }
    const { system, schema } = this.stage;
    const request = { system, messages, schema, revision };
    return { model: modelFor(this.stage, revision), revision, attempt: attempts.length, losses, request };
  }

  private endsOf(asked: number): { answers: Answer[]; faults: (Fault & { revision: number })[] } {
    const ends: ReturnType<Inquiry['endsOf']> = { answers: [], faults: [] };
    for (const [revision, attempts] of this.attempts.slice(0, asked).entries()) {
      const last = attempts.find(({ outcome }) => outcome === 'valid') ?? attempts.at(-1);
      const reading = last?.outcome === 'valid' ? this.read(last.reply, true) : undefined;
      if (reading && 'value' in reading)
        ends.answers.push({ model: modelFor(this.stage, revision), value: reading.value });
      else if (reading) ends.faults.push({ revision, ...faultIn(reading) });
      else if (last?.fault) ends.faults.push({ revision, ...last.fault });
    }
    return ends;
  }

  private read(reply: string, isLastAttempt: boolean): Reading {
    const reading = this.readings.get(reply) ?? this.question.read(reply, isLastAttempt);
    if ('value' in reading) this.readings.set(reply, reading);
    return reading;
  }

  private count(revision: number, wanted: CallOutcome['outcome']): number {
    return this.attempts[revision]?.filter(({ outcome }) => outcome === wanted).length ?? 0;
  }
}

export function modelFor({ models }: ModelStage, revision: number): string {
  return models[revision % models.length] as string;
}

function faultIn({ fault, problems }: Exclude<Reading, { value: unknown }>): Fault {
  return { kind: fault, message: storableText(problems.join('\n')) };
}
