import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Dialect, faultReply } from './dialect.ts';
import { ApiError, jsonOf, type Reply, type Request } from './http.ts';
import type { Limits } from './limits.ts';
import type { Answer, ApiFault, Call, Refused, Script } from './script.ts';
import { CHARACTERS_PER_TOKEN, type Prompt, PromptCache, tokensOf } from './tokens.ts';

export interface ModelOptions {
  /** Answers live calls and the lines of batches. By default, with the text `ok`. */
  reply?: Script;
  /** Milliseconds before each live reply. */
  latency?: number | ((call: Call) => number);
  limits?: Limits;
  /** False leaves `calls` empty, for long runs. `callCount` still counts. */
  keepCalls?: boolean;
}

export type Outcome = { call: Call; completion: unknown } | { error: ApiError };

/** Answers model calls by the script, and keeps the record of them. */
export class ScriptedModel {
  reply: Script;
  latency: number | ((call: Call) => number);
  readonly limits: Limits;
  readonly calls: Call[] = [];
  readonly refused: Refused[] = [];
  callCount = 0;
  inFlight = 0;
  peakInFlight = 0;
  /** How many calls' clients hung up before the reply. */
  aborted = 0;
  private readonly keepCalls: boolean;
  private readonly timesAsked = new Map<string, number>();
  private readonly cache = new PromptCache();

  constructor({ reply = () => ({ text: 'ok' }), latency = 0, limits, keepCalls = true }: ModelOptions) {
    this.reply = reply;
    this.latency = latency;
    this.limits = { ...limits };
    this.keepCalls = keepCalls;
  }

  protected async answerLive(dialect: Dialect, request: Request, body = jsonOf(request)): Promise<Reply> {
    const { call, prompt } = this.accept(dialect, body, request.headers);
    let waiting = true;
    const leave = (hungUp: boolean) => {
      if (!waiting) return;
      waiting = false;
      this.inFlight--;
      if (hungUp) this.aborted++;
    };
    this.peakInFlight = Math.max(this.peakInFlight, ++this.inFlight);
    request.response.once('close', () => leave(true));

    let hangs = false;
    try {
      const latency = typeof this.latency === 'number' ? this.latency : this.latency(call);
      if (latency > 0) await sleep(latency, undefined, { ref: false });
      const scripted = await this.reply(call);
      const whole = (answer: Answer = { text: 'ok' }) => ({ body: this.complete(dialect, call, prompt, answer) });
      if (!('fault' in scripted)) {
        call.answered = waiting;
        return whole(scripted);
      }
      hangs = scripted.fault === 'hang';
      return faultReply(dialect, scripted, whole);
    } finally {
      if (!hangs) leave(false);
    }
  }

  /** A line of a batch has no connection to break, so those faults are server errors. */
  async answerLine(dialect: Dialect, body: unknown, headers: IncomingHttpHeaders, batch: string): Promise<Outcome> {
    try {
      const { call, prompt } = this.accept(dialect, body, headers, batch);
      const scripted = await this.reply(call);
      if ('fault' in scripted) {
        return { error: dialect.faults[scripted.fault as ApiFault] ?? dialect.faults['server-error'] };
      }
      return { call, completion: this.complete(dialect, call, prompt, scripted) };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      this.refused.push({ provider: dialect.provider, status: error.status, message: error.message, batch });
      return { error };
    }
  }

  private accept(dialect: Dialect, body: unknown, headers: IncomingHttpHeaders, batch?: string) {
    const prompt = dialect.read(body, { headers, contextTokens: this.limits.contextTokens, inBatch: Boolean(batch) });
    const key = createHash('sha1').update(JSON.stringify(body)).digest('base64');
    const repeat = this.timesAsked.get(key) ?? 0;
    this.timesAsked.set(key, repeat + 1);
    const turns = prompt.turns.map(({ role, parts }) => ({
      role,
      text: parts.flatMap((part) => part.text ?? []).join('\n'),
    }));
    const messages = turns.filter(({ role }) => role !== 'system');
    const call: Call = {
      provider: dialect.provider,
      model: prompt.model,
      system: turns.flatMap(({ role, text }) => (role === 'system' ? [text] : [])).join('\n'),
      messages,
      user: messages.find(({ role }) => role === 'user')?.text ?? '',
      files: prompt.turns.flatMap(({ parts }) => parts.flatMap(({ file }) => file ?? [])),
      schema: prompt.schema,
      body: body as Call['body'],
      headers,
      batch,
      repeat,
      answered: false,
    };
    this.callCount++;
    if (this.keepCalls) this.calls.push(call);
    return { call, prompt };
  }

  private complete(dialect: Dialect, call: Call, prompt: Prompt, answer: Answer): unknown {
    const whole = textOf(answer);
    const refused = 'refusal' in answer;
    const thinking = Math.min(prompt.thinkingTokens, prompt.maxOutputTokens);
    const text = refused ? whole : whole.slice(0, (prompt.maxOutputTokens - thinking) * CHARACTERS_PER_TOKEN);
    const ending = refused ? 'refused' : 'truncated' in answer || text !== whole ? 'truncated' : 'finished';
    call.usage = { ...this.cache.use(prompt), output: thinking + tokensOf(text), thinking };
    return dialect.completion(prompt, { text, ending, usage: call.usage, inBatch: call.batch !== undefined });
  }
}

function textOf(answer: Answer): string {
  if ('json' in answer) return JSON.stringify(answer.json);
  if ('text' in answer) return answer.text;
  return 'truncated' in answer ? answer.truncated : answer.refusal;
}
