import { setMaxListeners } from 'node:events';
import type { AddressInfo } from 'node:net';
import multipart from '@fastify/multipart';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { cannotServe, type Service } from '../client/service/service.ts';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { HEADERS, readFiles } from './files.ts';
import { HttpError, readJson, refusalOf } from './http.ts';
import { createRoutes, roleFor } from './routes.ts';
import { admit, mountApi } from './v1/mount.ts';
import { problemOf } from './v1/problem.ts';

/** All that is logged of a request. Its path is the route's, since an id may tell of a document. */
export interface Served {
  method: string;
  route: string | null;
  status: number;
  milliseconds: number;
  /** Its name. */
  token?: string;
  /** What went wrong on this side. */
  fault?: string;
}

export interface ServiceServer {
  url: string;
  /** Answers the requests under way, and takes no more. */
  close(): Promise<void>;
}

const RETRY_AFTER_SECONDS = 5;
/** For a large file over a slow line. */
const REQUEST_TIMEOUT_MS = 600_000;
const CLOSING_MS = 20_000;
/** An id's 1,000 bytes, each percent-encoded. */
const LONGEST_PARAMETER = 3000;

/** Serves the API, the review page and the health checks. Until the service has started, it answers only the last. */
export async function serveService(
  service: Service,
  { host, port, onRequest }: { host: string; port: number; onRequest(served: Served): void },
): Promise<ServiceServer> {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const faults = new WeakMap<FastifyRequest, string>();

  function refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
    const problem = problemOf(error);
    const { status } = problem;
    // Only tercet's own words are logged, since another's may quote a document.
    if (status >= 500)
      faults.set(request, error instanceof TercetError ? messageOf(error) : (codeOf(error) ?? Object(error).name));
    if (status >= 500 && process.env.TERCET_DEBUG) console.error(error);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
    // A sender may not look at the answer before it has sent all.
    request.raw.unpipe().resume();
    return reply.code(status).type('application/problem+json').send(stringifyJson(problem));
  }

  const app = Fastify({
    requestTimeout: REQUEST_TIMEOUT_MS,
    routerOptions: { maxParamLength: LONGEST_PARAMETER },
    frameworkErrors: refuse,
    return503OnClosing: false,
  });
  // Each route reads its own body: a file as a stream, and JSON with all its digits.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await app.register(multipart);
  app.setErrorHandler(refuse);
  app.setNotFoundHandler(({ method }) => {
    throw new HttpError(
      404,
      `There is no such route for ${method}. /v1/openapi.json lists them. Write a slash in an id as %2F.`,
    );
  });
  app.addHook('onRequest', async ({ url }, reply) => {
    reply.headers(HEADERS);
    if (!service.isStarted && !HEALTH.test(url))
      throw new HttpError(503, 'The server is starting. Send the request again later.');
  });
  app.addHook('onResponse', async (request, { statusCode: status, elapsedTime }) => {
    const { method, routeOptions, caller, url } = request;
    const [route = null, milliseconds] = [routeOptions.url, Math.round(elapsedTime)];
    if (!HEALTH.test(url))
      onRequest({ method, route, status, milliseconds, token: caller?.name, fault: faults.get(request) });
    if (stopping.signal.aborted) app.server.closeIdleConnections();
  });

  mountHealth(app, service);
  mountApi(app, service, stopping.signal);
  await mountPage(app, service);
  await app
    .listen({ host, port })
    .catch((error: unknown) => Promise.reject(cannotServe('the API', { host, port }, error)));

  const { address, family, port: taken } = app.server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${taken}`,
    async close() {
      stopping.abort();
      const deadline = setTimeout(() => app.server.closeAllConnections(), CLOSING_MS);
      await app.close().finally(() => clearTimeout(deadline));
    },
  };
}

const HEALTH = /^\/(livez|readyz)(\?|$)/;

function mountHealth(app: FastifyInstance, service: Service): void {
  app.get('/livez', async () => ({}));
  app.get('/readyz', async (_, reply) => {
    const readiness = await service.readiness();
    return reply.code(readiness.reason ? 503 : 200).send(readiness);
  });
}

/** The page's files hold no data, and must load before anyone can sign in. */
async function mountPage(app: FastifyInstance, service: Service): Promise<void> {
  for (const [path, { type, body }] of await readFiles())
    app.get(path, (_, reply) => reply.type(`${type}; charset=utf-8`).send(body));
  for (const [name, route] of createRoutes(service.servers)) {
    const [method = '', url = ''] = name.split(' ');
    app.route({
      method,
      url,
      async handler(request, reply) {
        try {
          const caller = await admit(service, request, roleFor(name));
          const visitor = {
            by: caller.name,
            pipelines: service.pipelinesOf(caller),
            job: (id: string) => service.job(caller, id),
          };
          const query = new URL(request.url, 'http://localhost').searchParams;
          const answer = await route({ query, body: await readJson(request.raw), visitor });
          return reply.type('application/json').send(stringifyJson(answer ?? null));
        } catch (error) {
          const { status, type, body } = refusalOf(error);
          return reply.code(status).type(type).send(body);
        }
      },
    });
  }
}
