import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { actorOf } from '../client/actions.ts';
import { LOOPBACK } from '../client/own-servers/ports.ts';
import type { Backend } from '../client/service/backend.ts';
import { codeOf, TercetError } from '../shared/errors.ts';
import { HttpError } from './http.ts';
import { listen, type Site, type WebServer } from './server.ts';

/**
 * Serves whoever has the link, as the user of this machine. Port 0 takes a free one. The link's secret is the first folder
 * of every path, so the page's relative addresses carry it, and no cookie shows it to other local ports.
 */
export function serveLocally(backend: Backend, port = 0): Promise<WebServer> {
  const prefix = `/${randomBytes(24).toString('hex')}`;
  const site: Site = {
    prefix,
    screen: (request) => screen(request, `${prefix}/`),
    identify: async () => ({ name: actorOf({}), role: 'admin', pipelines: null }),
  };
  return listen(backend, site, { host: LOOPBACK, port }).catch((error: unknown) => {
    throw new TercetError('usage', `Cannot listen on port ${port} (${codeOf(error)}). Choose another with --port.`);
  });
}

/** Lets through only what the printed link leads to. */
function screen({ headers, socket, originalUrl }: FastifyRequest, prefix: string): void {
  const { host = '', origin } = headers;
  // Any other name was pointed at this machine by someone else's DNS.
  if (host.replace(/:\d+$/, '') !== socket.localAddress && !/^localhost(:\d+)?$/.test(host)) {
    throw new HttpError(403, 'This page answers only at the address that `tercet review` printed.');
  }
  const isNavigation = headers['sec-fetch-dest'] === 'document';
  const isFromElsewhere = /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && !isNavigation;
  if (isFromElsewhere || (origin !== undefined && origin !== `http://${host}`)) {
    throw new HttpError(403, 'Requests from other sites are refused.');
  }
  const [given, wanted] = [Buffer.from(originalUrl.slice(0, prefix.length)), Buffer.from(prefix)];
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) {
    throw new HttpError(403, 'Open the whole link that `tercet review` printed. Each start makes a new one.');
  }
}
