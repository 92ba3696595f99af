import { isIPv6 } from 'node:net';
import { messageOf, TercetError } from '../shared/errors.ts';

export interface ListenAddress {
  host: string;
  port: number;
}

export function written({ host, port }: ListenAddress): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function cannotServe(what: string, address: ListenAddress, cause: unknown): TercetError {
  const remedy = 'Choose a free port and an IP address of this machine';
  const message = `Cannot serve ${what} at ${written(address)} (${messageOf(cause)}). ${remedy}.`;
  return new TercetError('usage', message, { cause });
}
