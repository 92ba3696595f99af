import { setMaxListeners } from 'node:events';
import type { AddressInfo } from 'node:net';
import multipart from '@fastify/multipart';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Backend } from '../client/service/backend.ts';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { HEADERS, readFiles } from './files.ts';
import { HttpError } from './http.ts';
import { mountReleasedRoutes, refusalOf } from './released-routes.ts';
import { type Identify, mountApi } from './v1/mount.ts';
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

/** What differs between `tercet serve` and `tercet review`. */
export interface Site {
  identify: Identify;
  /** Throws to refuse a request before it is routed. */
  screen(request: FastifyRequest): void;
  /** What every path begins with. */
  prefix?: string;
  mountMore?(app: FastifyInstance): void;
  onRequest?(served: Served): void;
}

export interface WebServer {
  url: string;
  /** Answers the requests under way, for so long at most, and takes no more. */
  close(graceMs?: number): Promise<void>;
}

const RETRY_AFTER_SECONDS = 5;
/** For a large file over a slow line. */
const REQUEST_TIMEOUT_MS = 600_000;
const CLOSING_MS = 20_000;
/** An id's 1,000 bytes, each percent-encoded. */
const LONGEST_PARAMETER = 3000;
const RELEASED_ROUTE = /^(\/\w+)?\/api\//;

/** Serves the API and the review page. */
export async function listen(
  backend: Backend,
  site: Site,
  address: { host: string; port: number },
): Promise<WebServer> {
  const { prefix = '' } = site;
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
    if (!RELEASED_ROUTE.test(request.url)) {
      return reply.code(status).type('application/problem+json').send(stringifyJson(problem));
    }
    const [released, body] = refusalOf(error);
    return reply.code(released).type('application/json').send(stringifyJson(body));
  }

  const app = Fastify({
    requestTimeout: REQUEST_TIMEOUT_MS,
    routerOptions: { maxParamLength: LONGEST_PARAMETER },
    frameworkErrors: refuse,
    return503OnClosing: false,
    // Whatever stands in the prefix's place: it is a secret, which `screen` compares in constant time.
    rewriteUrl: ({ url = '' }) => (url[prefix.length] === '/' ? url.slice(prefix.length) : url),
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
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    site.screen(request);
  });
  app.addHook('onResponse', async (request, { statusCode: status, elapsedTime }) => {
    const { method, routeOptions, caller } = request;
    const [route = null, milliseconds] = [routeOptions.url, Math.round(elapsedTime)];
    site.onRequest?.({ method, route, status, milliseconds, token: caller?.name, fault: faults.get(request) });
    if (stopping.signal.aborted) app.server.closeIdleConnections();
  });

  site.mountMore?.(app);
  mountApi(app, backend, site.identify, stopping.signal);
  mountReleasedRoutes(app, backend, site.identify);
  // The page's files hold no data, and must load before anyone can sign in.
  for (const [path, { type, body }] of await readFiles())
    app.get(path, (_, reply) => reply.type(`${type}; charset=utf-8`).send(body));
  await app.listen(address);

  const { address: host, family, port } = app.server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${host}]` : host}:${port}${prefix}`,
    async close(graceMs = CLOSING_MS) {
      stopping.abort();
      const deadline = setTimeout(() => app.server.closeAllConnections(), graceMs);
      await app.close().finally(() => clearTimeout(deadline));
    },
  };
}
