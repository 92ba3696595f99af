import type { FastifyRequest } from 'fastify';
import { cannotServe, type Service } from '../client/service/service.ts';
import type { Caller } from '../shared/access.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { HttpError } from './http.ts';
import { listen, type Served, type Site, type WebServer } from './server.ts';
import { openApiDocument } from './v1/openapi.ts';

const HEALTH = /^\/(livez|readyz)(\?|$)/;

/** Serves those who have a token. Until the service has started, it answers only the health checks. */
export function serveService(
  service: Service,
  { onRequest, ...address }: { host: string; port: number; onRequest(served: Served): void },
): Promise<WebServer> {
  const site: Site = {
    identify: (request) => callerByToken(service, request),
    screen({ url }) {
      if (!service.isStarted && !HEALTH.test(url))
        throw new HttpError(503, 'The server is starting. Send the request again later.');
    },
    onRequest: (served) => HEALTH.test(served.route ?? '') || onRequest(served),
    mountMore(app) {
      app.get('/livez', async () => ({}));
      app.get('/readyz', async (_, reply) => {
        const readiness = await service.readiness();
        return reply.code(readiness.reason ? 503 : 200).send(readiness);
      });
      const document = stringifyJson(openApiDocument(service.pipelines.map(({ pipeline }) => pipeline)));
      for (const path of ['/v1/openapi.json', '/openapi.json'])
        app.get(path, (_, reply) => reply.type('application/json').send(document));
    },
  };
  return listen(service, site, address).catch((error: unknown) =>
    Promise.reject(cannotServe('the API', address, error)),
  );
}

/** Asks the database each time, so that a revoked token is refused at once. */
async function callerByToken({ tokens }: Service, { headers }: FastifyRequest): Promise<Caller> {
  const [, token] = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
  if (!token)
    throw new HttpError(401, 'Send a token as "Authorization: Bearer TOKEN". `tercet token create` makes one.');
  const caller = await tokens.verify(token);
  if (caller) return caller;
  throw new HttpError(401, 'This token is unknown, or has been revoked. `tercet token create` makes a new one.');
}
