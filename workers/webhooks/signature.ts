import { createHmac } from 'node:crypto';
import { TercetError } from '../../shared/errors.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';

const SHORTEST_KEY = 16;

/** The keys in a variable. It has several, apart by spaces, while one replaces another. */
export function keysIn(env: Environment, secretEnv: string): Buffer[] {
  const secrets = (env[secretEnv] ?? '').trim().split(/\s+/);
  const keys = secrets.map((secret) => Buffer.from(/^(?:whsec_)?([A-Za-z\d+/]+=*)$/.exec(secret)?.[1] ?? '', 'base64'));
  if (keys.every(({ length }) => length >= SHORTEST_KEY)) return keys;
  const fault = env[secretEnv] ? `is not ${SHORTEST_KEY} or more bytes in base64` : 'is not set';
  throw new TercetError(
    'usage',
    `The webhooks' secret ${secretEnv} ${fault}. Make one: echo "whsec_$(openssl rand -base64 32)"`,
  );
}

/** As Standard Webhooks defines them. */
export function signedHeaders(id: string, body: string, keys: Buffer[]): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const sign = (key: Buffer): string => createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': keys.map((key) => `v1,${sign(key)}`).join(' '),
  };
}
