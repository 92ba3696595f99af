import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Backend } from '../../client/service/backend.ts';
import { type Caller, hasRole, mayUse, type Role } from '../../shared/access.ts';
import { NotFound } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { checked, HttpError, readJson } from '../http.ts';
import type { Call, Route } from './route.ts';
import { ROUTES } from './routes.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Once its token has been checked. */
    caller?: Caller;
  }
}

/** Throws for a request of nobody. */
export type Identify = (request: FastifyRequest) => Promise<Caller>;

const NOTHING = z.strictObject({});

export async function admit(identify: Identify, request: FastifyRequest, role: Role): Promise<Caller> {
  const caller = await identify(request);
  request.caller = caller;
  if (!hasRole(caller, role))
    throw new HttpError(403, `This needs the role ${role}, and the token has the role ${caller.role}.`);
  return caller;
}

/** @param stopping aborts when the server takes no more requests. */
export function mountApi(app: FastifyInstance, backend: Backend, identify: Identify, stopping: AbortSignal): void {
  for (const route of Object.values(ROUTES).flat()) {
    app.route({
      method: route.method,
      url: `/v1${route.path.replace(/\{(\w+)\}/g, ':$1')}`,
      async handler(request, reply) {
        const admitted = await callOf(backend, await admit(identify, request, route.role), route, request);
        const ending = new AbortController();
        const end = (): void => ending.abort(new HttpError(503, 'The request was cut short. Send it again.'));
        reply.raw.once('close', end);
        stopping.addEventListener('abort', end);
        const [[status, content] = [200, null]] = route.replies;
        reply.code(status);
        const answer = await route
          .handle({ ...admitted, signal: ending.signal, request, reply })
          .finally(() => stopping.removeEventListener('abort', end));
        if (content === null) return reply.send();
        if (typeof content !== 'string') return reply.type('application/json').send(stringifyJson(answer));
        return (reply.hasHeader('content-type') ? reply : reply.type(content)).send(answer);
      },
    });
  }
}

/** Nothing of a request is read before its token is known to be good for it. */
async function callOf(
  backend: Backend,
  caller: Caller,
  route: Route,
  request: FastifyRequest,
): Promise<Omit<Call, 'signal' | 'request' | 'reply'>> {
  const { pipeline, job: id, ...params } = request.params as Record<string, string | undefined>;
  if (pipeline !== undefined) await checkPipeline(backend, caller, pipeline);
  const documents = pipeline === undefined ? undefined : backend.documentsOf(pipeline);
  const job = id === undefined ? undefined : await backend.job(caller, id);
  if (request.url.includes('%00')) throw new HttpError(400, 'An address cannot hold the character NUL.');
  return {
    ...({ pipeline, documents, job } as Pick<Call, 'pipeline' | 'documents' | 'job'>),
    caller,
    by: caller.name,
    backend,
    params: checked(route.params ?? NOTHING, params, 'path'),
    query: checked(route.query ?? NOTHING, { ...Object(request.query) }, 'query'),
    body: typeof route.body === 'object' ? checked(route.body, await readJson(request.raw), 'body') : undefined,
  };
}

async function checkPipeline(backend: Backend, caller: Caller, pipeline: string): Promise<void> {
  if (!mayUse(caller, pipeline)) throw new HttpError(403, `This token is not for the pipeline ${pipeline}.`);
  const names = await backend.pipelinesOf(caller);
  if (names.includes(pipeline)) return;
  throw new NotFound(`No pipeline "${pipeline}" is served here. This token can use: ${names.join(', ')}.`);
}
