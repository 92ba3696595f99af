import { createHash } from 'node:crypto';
import { stringifyJson } from './json/text.ts';

/** 128 bits of the value's SHA-256, in hex. */
export function digestOf(value: unknown): string {
  return createHash('sha256').update(stringifyJson(value)).digest('hex').slice(0, 32);
}
