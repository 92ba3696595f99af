import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Service } from '../../client/service/service.ts';
import { type Caller, hasRole, mayUse, type Role } from '../../shared/access.ts';
import { NotFound } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { checked, HttpError, readJson } from '../http.ts';
import { openApiDocument } from './openapi.ts';
import type { Call, Route } from './route.ts';
import { ROUTES } from './routes.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Once its token has been checked. */
    caller?: Caller;
  }
}

const NOTHING = z.strictObject({});

/** Asks the database each time, so that a revoked token is refused at once. */
export async function admit(service: Service, request: FastifyRequest, role: Role): Promise<Caller> {
  const [, token] = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '') ?? [];
  if (!token)
    throw new HttpError(401, 'Send a token as "Authorization: Bearer TOKEN". `tercet token create` makes one.');
  const caller = await service.tokens.verify(token);
  if (!caller)
    throw new HttpError(401, 'This token is unknown, or has been revoked. `tercet token create` makes a new one.');
  request.caller = caller;
  if (!hasRole(caller, role))
    throw new HttpError(403, `This needs the role ${role}, and the token has the role ${caller.role}.`);
  return caller;
}

/** @param stopping aborts when the server takes no more requests. */
export function mountApi(app: FastifyInstance, service: Service, stopping: AbortSignal): void {
  const document = stringifyJson(openApiDocument(service.pipelines.map(({ pipeline }) => pipeline)));
  for (const path of ['/v1/openapi.json', '/openapi.json'])
    app.get(path, (_, reply) => reply.type('application/json').send(document));

  for (const route of Object.values(ROUTES).flat()) {
    app.route({
      method: route.method,
      url: `/v1${route.path.replace(/\{(\w+)\}/g, ':$1')}`,
      async handler(request, reply) {
        const admitted = await callOf(service, route, request);
        const ending = new AbortController();
        const end = (): void => ending.abort();
        reply.raw.once('close', end);
        stopping.addEventListener('abort', end);
        const [[status, content] = [200, null]] = route.replies;
        reply.code(status);
        const answer = await route
          .handle({ ...admitted, signal: ending.signal, request, reply })
          .finally(() => stopping.removeEventListener('abort', end));
        if (content === null) return reply.send();
        return typeof content === 'string'
          ? reply.type(content).send(answer)
          : reply.type('application/json').send(stringifyJson(answer));
      },
    });
  }
}

/** Nothing of a request is read before its token is known to be good for it. */
async function callOf(
  service: Service,
  route: Route,
  request: FastifyRequest,
): Promise<Omit<Call, 'signal' | 'request' | 'reply'>> {
  const caller = await admit(service, request, route.role);
  const { pipeline, job: id, ...params } = request.params as Record<string, string | undefined>;
  if (pipeline !== undefined && !mayUse(caller, pipeline))
    throw new HttpError(403, `This token is not for the pipeline ${pipeline}.`);
  const intake = pipeline === undefined ? undefined : service.intakes.get(pipeline);
  if (pipeline !== undefined && !intake) {
    throw new NotFound(
      `No pipeline "${pipeline}" is served here. This token can use: ${service.pipelinesOf(caller).join(', ')}.`,
    );
  }
  const job = id === undefined ? undefined : await service.job(caller, id);
  if (request.url.includes('%00')) throw new HttpError(400, 'An address cannot hold the character NUL.');
  return {
    ...({ intake, job } as Pick<Call, 'intake' | 'job'>),
    caller,
    service,
    params: checked(route.params ?? NOTHING, params, 'path'),
    query: checked(route.query ?? NOTHING, { ...Object(request.query) }, 'query'),
    body: typeof route.body === 'object' ? checked(route.body, await readJson(request.raw), 'body') : undefined,
  };
}
