import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Job } from '../client/job.ts';
import type { Servers } from '../client/servers.ts';
import { codeOf, TercetError } from '../shared/errors.ts';
import { HEADERS, readFiles } from './files.ts';
import { admit } from './guard.ts';
import { HttpError, jsonReply, type Reply, readJson, refusalOf } from './http.ts';
import { createRoutes, type JobHooks } from './routes.ts';

const LOOPBACK = '127.0.0.1';

interface PageServer {
  /** It holds the token, and opens at the job if one is given. */
  link(job?: string): string;
  close(): void;
}

/** Serves the review page on loopback. Port 0 takes a free one. */
export async function servePage(
  servers: Servers,
  { port = 0, ...hooks }: JobHooks & { port?: number },
): Promise<PageServer> {
  const token = randomBytes(24).toString('hex');
  const files = await readFiles();
  const routes = createRoutes(servers, hooks);
  const visitor = { job: (id: string) => new Job(servers, id) };

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { pathname, searchParams } = admit(request, token);
    const route = routes.get(`${request.method} ${pathname}`);
    if (route) return jsonReply(await route({ query: searchParams, body: await readJson(request), visitor }));
    const file = request.method === 'GET' && files.get(pathname);
    if (!file) throw new HttpError(404, `There is no ${request.method} ${pathname}.`);
    return file;
  }

  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(request).catch(refusalOf);
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    throw new TercetError('usage', `Cannot listen on port ${port} (${codeOf(error)}). Choose another with --port.`);
  });

  const base = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${token}/`;
  return {
    link: (job) => (job === undefined ? base : `${base}#${new URLSearchParams({ job })}`),
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
