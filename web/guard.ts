import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HttpError } from './http.ts';

/**
 * Lets through only what the printed link leads to, and gives the request's address below the token. The token is the
 * first folder of every path, so the page's relative addresses carry it, and no cookie shows it to other local ports.
 */
export function admit({ headers, socket, url = '' }: IncomingMessage, token: string): URL {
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
  const prefix = `/${token}/`;
  const [given, wanted] = [Buffer.from(url.slice(0, prefix.length)), Buffer.from(prefix)];
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) {
    throw new HttpError(403, 'Open the whole link that `tercet review` printed. Each start makes a new one.');
  }
  return new URL(`http://localhost/${url.slice(prefix.length)}`);
}
