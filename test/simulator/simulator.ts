import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { anthropicBatchRoutes } from './anthropic/batch-routes.ts';
import { bedrock, vertexClaude } from './anthropic/clouds.ts';
import { anthropic } from './anthropic/dialect.ts';
import type { Batch, BatchHost, Lag } from './batch.ts';
import { FLAVOURS, type Flavour } from './compatible.ts';
import { type Dialect, faultReply } from './dialect.ts';
import { geminiBatchRoutes } from './google/batches.ts';
import { google, vertex } from './google/dialect.ts';
import { vertexBatchRoutes } from './google/vertex-batches.ts';
import { ApiError, jsonOf, type Operation, type Reply, type Request, type Route, readBody, send } from './http.ts';
import { ANTHROPIC_LIMITS } from './limits.ts';
import { type ModelOptions, ScriptedModel } from './model.ts';
import { azure } from './openai/azure.ts';
import { openAiBatchRoutes } from './openai/batch-routes.ts';
import { openai } from './openai/dialect.ts';
import { type Files, fileRoutes } from './openai/files.ts';
import { responsesOf } from './openai/responses.ts';
import type { Disturbance, Provider } from './script.ts';

export type { Batch } from './batch.ts';
export type { Flavour } from './compatible.ts';
export type { Call, Disturbance, Fault, Scripted } from './script.ts';

interface SimulatorOptions extends ModelOptions {
  /** By default any key is right. */
  apiKey?: string;
  /** Awaited whenever a batch is retrieved: `(batch) => batch.finish()` ends each at its first poll. */
  onPoll?: (batch: Batch) => unknown;
}

export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return new Simulator(options).listen();
}

/** All the providers, on one loopback port. */
export class Simulator extends ScriptedModel implements BatchHost {
  anthropicUrl = '';
  openaiUrl = '';
  apiKey: SimulatorOptions['apiKey'];
  onPoll: SimulatorOptions['onPoll'];
  /** Asked about every request but live calls, whose faults `reply` scripts. */
  disturb?: (operation: Operation, provider: Provider) => Disturbance | undefined;
  /** Awaited before such a request takes effect. */
  delay?: (operation: Operation) => unknown;
  /** Every batch ever created, oldest first. */
  readonly batches: Batch[] = [];
  /** The files and objects that exist now, by id. */
  readonly files: Files = new Map();
  readonly lag: Lag = { files: 0, listings: 0 };
  /** How many requests of each kind arrived, whatever became of them. */
  readonly requests: Partial<Record<Operation, number>> = {};
  private readonly server = createServer((request, response) => void this.serve(request, response));
  private readonly routes = new Map<Dialect, Route[]>();
  private readonly nextDisturbances = new Map<Operation, Disturbance[]>();
  private readonly scriptErrors: unknown[] = [];

  constructor(options: SimulatorOptions) {
    super(options);
    this.apiKey = options.apiKey;
    this.onPoll = options.onPoll;
    const chat = (dialect: Dialect): Route => [
      /^POST (?:\/\w+)?\/v1\/chat\/completions$/,
      'call',
      (request) => this.answerLive(dialect, request),
    ];
    const messages = (request: Request) => {
      const limit = this.limits.requestBytes ?? ANTHROPIC_LIMITS.requestBytes;
      if (request.body.length > limit) throw anthropic.faults['request-too-large'];
      return this.answerLive(anthropic, request);
    };
    for (const dialect of Object.values(FLAVOURS)) this.routes.set(dialect, [chat(dialect)]);
    for (const dialect of [openai, azure]) {
      const responses: Route = [
        /^POST \/v1\/responses$/,
        'call',
        (request) => this.answerLive(responsesOf(dialect), request),
      ];
      this.routes.set(dialect, [
        chat(dialect),
        responses,
        ...fileRoutes(this, this.files, dialect === azure),
        ...openAiBatchRoutes(this, this.files, dialect),
      ]);
    }
    const modelInUrl = (dialect: Dialect, pattern: RegExp): Route => [
      pattern,
      'call',
      (request) => {
        if ('model' in jsonOf(request)) throw new ApiError(400, 'model: Extra inputs are not permitted');
        return this.answerLive(dialect, request, { ...jsonOf(request), model: decodeURIComponent(request.id) });
      },
    ];
    const published = (publisher, method) =>
      new RegExp(`^POST /v1/projects/[^/]+/locations/[^/]+/publishers/${publisher}/models/([^/]+):${method}$`);
    this.routes.set(google, [
      modelInUrl(google, /^POST \/v1beta\/models\/([^/]+):generateContent$/),
      ...geminiBatchRoutes(this, this.files),
    ]);
    this.routes.set(vertex, [
      modelInUrl(vertex, published('google', 'generateContent')),
      modelInUrl(vertexClaude, published('anthropic', 'rawPredict')),
      ...vertexBatchRoutes(this, this.files),
    ]);
    this.routes.set(bedrock, [modelInUrl(bedrock, /^POST \/model\/([^/]+)\/invoke$/)]);
    this.routes.set(anthropic, [[/^POST \/v1\/messages$/, 'call', messages], ...anthropicBatchRoutes(this)]);
  }

  compatibleUrl(flavour: Flavour = 'generic'): string {
    return `${this.anthropicUrl}/${flavour}/v1`;
  }

  /** The base URL of a provider, or of a flavour of compatible server. */
  urlOf(name: string): string {
    if (name in FLAVOURS) return this.compatibleUrl(name as Flavour);
    return (
      { openai: this.openaiUrl, anthropic: this.anthropicUrl, azure: `${this.anthropicUrl}/azure/v1` }[name] ??
      `${this.anthropicUrl}/${name}`
    );
  }

  /** Spoils the next requests of a kind. A lost reply is `{ fault: 'cut', takesEffect: true }`. */
  disturbNext(operation: Exclude<Operation, 'call'>, ...disturbances: Disturbance[]): void {
    this.nextDisturbances.set(operation, [...(this.nextDisturbances.get(operation) ?? []), ...disturbances]);
  }

  /** Waits for a truthy value: `await simulator.until(() => simulator.batches[0])`. */
  async until<T>(condition: () => T): Promise<NonNullable<T>> {
    while (this.server.listening) {
      const value = condition();
      if (value) return value;
      await sleep(2);
    }
    throw new Error(`The simulator closed while waiting for ${condition}`);
  }

  async listen(port = 0): Promise<this> {
    // Closing idle connections would race with their reuse, a fault that nobody scripted.
    this.server.keepAliveTimeout = 0;
    await once(this.server.listen({ host: '127.0.0.1', port, backlog: 4096 }), 'listening');
    this.anthropicUrl = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    this.openaiUrl = `${this.anthropicUrl}/v1`;
    return this;
  }

  /** Rejects with the first error that a script threw, which its client saw only as a 500. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    await closed;
    if (this.scriptErrors.length > 0) throw this.scriptErrors.shift();
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await readBody(incoming);
    if (!body) return;
    const url = new URL(this.anthropicUrl + incoming.url);
    const dialect = dialectAt(url.pathname);
    const request = { headers: incoming.headers, url, id: '', body, response };
    const reply = await this.route(
      dialect,
      `${incoming.method} ${url.pathname.replace(/^\/(google|vertex|azure|bedrock)(?=\/)/, '')}`,
      request,
    ).catch((error) => {
      if (!(error instanceof ApiError)) {
        this.scriptErrors.push(error);
        return dialect.error(dialect.faults['server-error']);
      }
      this.refused.push({ provider: dialect.provider, status: error.status, message: error.message });
      return dialect.error(error);
    });
    send(response, { ...reply, headers: { ...dialect.headers(), ...reply.headers } });
  }

  private async route(dialect: Dialect, target: string, request: Request): Promise<Reply> {
    const route = this.routes.get(dialect)?.find(([pattern]) => pattern.test(target));
    if (!route) throw new ApiError(404, `Invalid URL (${target})`);
    const [pattern, operation, handle] = route;
    this.requests[operation] = (this.requests[operation] ?? 0) + 1;
    dialect.authorize(request.headers, this.apiKey, request);
    request.id = pattern.exec(target)?.[1] ?? '';
    if (operation === 'call') return handle(request);
    await this.delay?.(operation);
    const disturbance = this.nextDisturbances.get(operation)?.shift() ?? this.disturb?.(operation, dialect.provider);
    if (!disturbance) return handle(request);
    const whole = disturbance.takesEffect || disturbance.fault === 'cut-in-body' ? await handle(request) : { body: '' };
    return faultReply(dialect, disturbance, () => whole);
  }
}

function dialectAt(path: string): Dialect {
  const flavour = Object.entries({ ...FLAVOURS, google, vertex, azure, bedrock }).find(([name]) =>
    path.startsWith(`/${name}/`),
  );
  return flavour?.[1] ?? (path.startsWith('/v1/messages') ? anthropic : openai);
}
