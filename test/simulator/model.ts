import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Dialect, faultReply } from './dialect.ts';
import { jsonOf, type Reply, type Request } from './http.ts';
import type { Limits } from './limits.ts';
import type { Answer, Call, Refused, Script } from './script.ts';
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

  protected async answerLive(dialect: Dialect, request: Request): Promise<Reply> {
    const { call, prompt } = this.accept(dialect, jsonOf(request), request.headers);
    let waiting = true;
    const leave = (hungUp: boolean) => {
      if (!waiting) return;
      waiting = false;
      this.inFlight--;
      if (hungUp) this.aborted++;
    };
    this.peakInFlight = Math.max(this.peakInFlight, ++this.inFlight);
    request.response.once('close', () => leave(true));

    const latency = typeof this.latency === 'number' ? this.latency : this.latency(call);
    if (latency > 0) await sleep(latency, undefined, { ref: false });
    const scripted = await this.reply(call);
    call.answered = waiting && !('fault' in scripted);
    const whole = (answer: Answer = { text: 'ok' }) => ({ body: this.complete(dialect, prompt, answer, false) });
    const reply: Reply = 'fault' in scripted ? faultReply(dialect, scripted, whole) : whole(scripted);
    if (reply.breaks !== 'hang') leave(false);
    return reply;
  }

  protected accept(dialect: Dialect, body: unknown, headers: IncomingHttpHeaders, batch?: string) {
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

  protected complete(dialect: Dialect, prompt: Prompt, answer: Answer, inBatch: boolean): unknown {
    const whole = 'json' in answer ? JSON.stringify(answer.json) : String(Object.values(answer)[0]);
    const refused = 'refusal' in answer;
    const thinking = Math.min(prompt.thinkingTokens, prompt.maxOutputTokens);
    const text = refused ? whole : whole.slice(0, (prompt.maxOutputTokens - thinking) * CHARACTERS_PER_TOKEN);
    const ending = refused ? 'refused' : 'truncated' in answer || text !== whole ? 'truncated' : 'finished';
    const usage = { ...this.cache.use(prompt), output: thinking + tokensOf(text), thinking };
    return dialect.completion(prompt, { text, ending, usage, inBatch });
  }
}
