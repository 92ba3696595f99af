import { setTimeout as sleep } from 'node:timers/promises';
import { OutageDetector } from '../../providers/outage-detector.ts';
import { backoff } from '../../shared/async/sleep.ts';
import type { Attachment } from '../../shared/attachment.ts';
import { TercetError } from '../../shared/errors.ts';
import type { Question } from '../../shared/extraction/question.ts';
import type { Json } from '../../shared/json/json.ts';
import { CallError, type Message, type ModelRequest, type Reply } from '../../shared/models/call.ts';
import { correctionOf } from '../../shared/prompts/extraction.ts';
import { abridged, TOO_LONG } from '../../shared/replies/length.ts';
import type { ChosenModel } from './choose-model.ts';

const MOST = { attempts: 3, losses: 5, backoffMs: 10_000 };

type Asked = Pick<Question, 'system' | 'user' | 'schema' | 'read'> & { attachments: Attachment[] };

/** One question outside any job. A reply that is invalid goes back with its problems. */
export async function ask(model: ChosenModel, asked: Asked, onNotice: (message: string) => void): Promise<Json> {
  const { system, user, schema, attachments } = asked;
  const first: Message = { role: 'user', content: user, ...(attachments.length > 0 && { attachments }) };
  const outages = new OutageDetector(false, onNotice);
  let messages = [first];
  onNotice(`Asking ${model.settings.model}.`);
  for (let attempt = 1; ; attempt++) {
    const { text, finish } = await complete(model, { system, messages, schema, revision: attempt - 1 }, outages);
    if (finish === 'refused') throw new TercetError('job', 'The model refused to answer. Try another with --model.');
    if (finish === 'oversized') throw new TercetError('job', `${TOO_LONG} Try again, or try another model.`);
    if (finish === 'truncated') {
      throw new TercetError('job', 'The reply was cut off. Ask for less, or use a model with more maxOutputTokens.');
    }
    const reading = asked.read(text, attempt === MOST.attempts);
    if ('value' in reading) return reading.value;
    const problems = reading.problems.join('\n');
    if (attempt === MOST.attempts) {
      throw new TercetError(
        'job',
        `None of ${attempt} replies was valid. Try another model. The last one:\n${problems}`,
      );
    }
    onNotice(`Asking again, since the reply was not valid: ${reading.problems[0]}`);
    if (!text.trim()) continue;
    messages = [
      first,
      { role: 'assistant', content: abridged(text) },
      { role: 'user', content: correctionOf(problems) },
    ];
  }
}

async function complete({ provider }: ChosenModel, request: ModelRequest, outages: OutageDetector): Promise<Reply> {
  try {
    for (let failures = 1, losses = 0; ; failures++) {
      try {
        const reply = await provider.complete(request, new AbortController().signal);
        outages.answered();
        return reply;
      } catch (error) {
        if (!(error instanceof CallError)) throw error;
        const isWorthIt = outages.shouldWait(error) || (error.action === 'retry' && ++losses < MOST.losses);
        if (!isWorthIt) throw error;
        await sleep(error.retryAfterMs ?? backoff(failures, MOST.backoffMs));
      }
    }
  } catch (error) {
    throw error instanceof CallError ? new TercetError('job', error.message, { cause: error }) : error;
  }
}
