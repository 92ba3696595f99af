import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { anthropic } from './anthropic/dialect.ts';
import { FLAVOURS, type Flavour } from './compatible.ts';
import type { Dialect } from './dialect.ts';
import { ApiError, type Reply, type Request, type Route, readBody, send } from './http.ts';
import { ANTHROPIC_LIMITS } from './limits.ts';
import { type ModelOptions, ScriptedModel } from './model.ts';
import { openai } from './openai/dialect.ts';

export type { Flavour } from './compatible.ts';
export type { Call, Fault, Scripted } from './script.ts';

export interface SimulatorOptions extends ModelOptions {
  /** By default any key is right. */
  apiKey?: string;
}

export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return new Simulator(options).listen();
}

/** OpenAI, Anthropic and OpenAI-compatible servers, on one loopback port. */
export class Simulator extends ScriptedModel {
  apiKey: string | undefined;
  anthropicUrl = '';
  openaiUrl = '';
  private readonly server = createServer((request, response) => void this.serve(request, response));
  private readonly routes = new Map<Dialect, Route[]>();
  private readonly scriptErrors: unknown[] = [];

  constructor(options: SimulatorOptions) {
    super(options);
    this.apiKey = options.apiKey;
    for (const dialect of [openai, ...Object.values(FLAVOURS)]) {
      this.routes.set(dialect, [
        ['POST', /\/v1\/chat\/completions$/, 'call', (request) => this.answerLive(dialect, request)],
      ]);
    }
    const messages = (request: Request) => {
      if (request.body.length > (this.limits.requestBytes ?? ANTHROPIC_LIMITS.requestBytes))
        throw anthropic.faults['request-too-large'];
      return this.answerLive(anthropic, request);
    };
    this.routes.set(anthropic, [['POST', /^\/v1\/messages$/, 'call', messages]]);
  }

  compatibleUrl(flavour: Flavour = 'generic'): string {
    return `${this.anthropicUrl}/${flavour}/v1`;
  }

  async listen(): Promise<this> {
    this.server.keepAliveTimeout = 0;
    await once(this.server.listen({ host: '127.0.0.1', port: 0, backlog: 4096 }), 'listening');
    this.anthropicUrl = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    this.openaiUrl = `${this.anthropicUrl}/v1`;
    return this;
  }

  /** Rejects with the first error that a script threw, which its client saw only as a 500. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    await closed;
    if (this.scriptErrors.length > 0) throw this.scriptErrors[0];
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await readBody(incoming);
    if (!body) return;
    const url = new URL(this.anthropicUrl + incoming.url);
    const dialect =
      FLAVOURS[url.pathname.split('/')[1] as Flavour] ?? (url.pathname.startsWith('/v1/messages') ? anthropic : openai);
    let reply: Reply;
    try {
      const route = this.routes
        .get(dialect)
        ?.find(([method, path]) => method === incoming.method && path.test(url.pathname));
      if (!route) throw new ApiError(404, `Invalid URL (${incoming.method} ${url.pathname})`);
      dialect.authorize(incoming.headers, this.apiKey);
      reply = await route[3]({ headers: incoming.headers, url, id: '', body, response });
    } catch (error) {
      if (error instanceof ApiError)
        this.refused.push({ provider: dialect.provider, status: error.status, message: error.message });
      else this.scriptErrors.push(error);
      reply = dialect.error(error instanceof ApiError ? error : dialect.faults['server-error']);
    }
    send(response, { ...reply, headers: { ...dialect.headers(), ...reply.headers } });
  }
}
