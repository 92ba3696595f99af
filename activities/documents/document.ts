import type { NewDocument } from '../../shared/db/documents.ts';
import { isObject, type Json, type JsonObject } from '../../shared/json/json.ts';
import { storableText } from '../../shared/json/storable.ts';

export const LONGEST_TEXT = 50_000_000;
const LONGEST_ID_BYTES = 1000;

export function textDocument(id: string, text: string, input: JsonObject | null = null): NewDocument {
  if (text.length > LONGEST_TEXT) return tooLarge(id);
  const status = text.trim() === '' ? 'skipped' : 'pending';
  return { id: storableText(id), text: storableText(text), input, status, error: null };
}

/** A document that fails alone, and at no cost. */
export function badDocument(id: string, message: string): NewDocument {
  const error = { step: null, kind: 'input', message: storableText(message) };
  return { id: storableText(id), text: '', input: null, status: 'failed', error };
}

export function tooLarge(id: string): NewDocument {
  return badDocument(id, `${id} is larger than the limit of ${LONGEST_TEXT / 1e6} MB. Split it.`);
}

/** A JSONL line, or an object that a program passed. `place` names it, and is its id when it has none. */
export function recordDocument(record: unknown, place: string): NewDocument {
  if (!isObject(record)) return badDocument(place, `${place} is not an object. Write {"id": "...", "text": "..."}.`);
  const [idKey, textKey] = [keyIn(record, 'id'), keyIn(record, 'text')];
  const { [idKey]: given, [textKey]: text, ...others } = record;
  const id = String(given ?? '') || place;
  if (isObject(given) || Array.isArray(given) || Buffer.byteLength(id) > LONGEST_ID_BYTES) {
    return badDocument(place, `The id of ${place} must be a number, or text of up to ${LONGEST_ID_BYTES} bytes.`);
  }
  if (typeof text !== 'string') {
    const found =
      text === undefined ? `Its keys are: ${Object.keys(record).join(', ') || 'none'}` : 'It is not a string';
    return badDocument(id, `${place} needs the document under the key "text". ${found}.`);
  }
  return textDocument(id, text, Object.keys(others).length > 0 ? (storable(others) as JsonObject) : null);
}

function keyIn(record: JsonObject, name: string): string {
  return name in record ? name : (Object.keys(record).find((key) => key.trim().toLowerCase() === name) ?? name);
}

function storable(value: Json): Json {
  if (typeof value === 'string') return storableText(value);
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map(storable);
  if (!isObject(value) || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [storableText(key), storable(child)]));
}
