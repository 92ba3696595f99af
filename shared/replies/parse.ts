import { messageOf } from '../errors.ts';
import { isDeeperThan, isObject, type Json } from '../json/json.ts';
import { storableJson, storableText } from '../json/storable.ts';
import { parseJson } from '../json/text.ts';
import { clip } from '../schema/problems.ts';
import { MAX_DEPTH } from '../schema/validate.ts';

export type Parsed = { value: Json } | { problem: string };

export const TOO_DEEP = `The JSON is nested more than ${MAX_DEPTH} levels deep.`;
const MAYBE_UNSTORABLE = /\\u(?:0000|d[89a-f])/i;

/** Strict JSON, as a value that is safe to walk and to store. */
export function parseStrictly(text: string): Parsed {
  let value: Json;
  try {
    value = parseJson(storableText(text));
  } catch (error) {
    return { problem: `The reply is not valid JSON: ${clip(messageOf(error), 200)}` };
  }
  if (isDeeperThan(MAX_DEPTH, value)) return { problem: TOO_DEEP };
  return { value: MAYBE_UNSTORABLE.test(text) ? storableJson(value) : value };
}

export function isEmpty(value: Json): boolean {
  return (Array.isArray(value) || isObject(value)) && Object.keys(value).length === 0;
}
