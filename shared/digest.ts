import { hash } from 'node:crypto';
import { stringifyJson } from './json/text.ts';

/** 128 bits of the value's SHA-256, in hex. */
export function digestOf(value: unknown): string {
  return hash('sha256', stringifyJson(value)).slice(0, 32);
}
