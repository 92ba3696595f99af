import { digestOf } from '../shared/digest.ts';
import type { NewDocument } from '../shared/documents.ts';
import { isDeeperThan, isObject, type JsonObject } from '../shared/json/json.ts';
import { storableJson, storableText } from '../shared/json/storable.ts';
import { type Content, isEmpty, withinLimits } from './content.ts';
import { unreadable } from './files.ts';
import { type Keys, keyIn } from './keys.ts';
import { LIMITS, tooDeep } from './limits.ts';

export function documentOf(id: string, content: Content, input: JsonObject | null = null): NewDocument {
  if (isTooLong(id))
    return badDocument(
      id,
      `Its path is longer than an id's limit of ${LIMITS.idBytes} bytes. Run from a folder nearer to it.`,
    );
  const { text, parts, attachments, warnings } = withinLimits(content);
  const status = isEmpty(content) ? 'skipped' : 'pending';
  const document: NewDocument = { id: storableText(id), text: storableText(text), input, status, error: null };
  if (parts?.length) {
    document.parts = parts.map((part) => (part.file ? { ...part, file: storableText(part.file) } : part));
  }
  if (attachments?.length) {
    document.attachments = attachments.map((file) => ({ ...file, name: storableText(file.name) }));
  }
  return warned(document, warnings ?? []);
}

export function warned(document: NewDocument, warnings: string[]): NewDocument {
  if (warnings.length === 0) return document;
  return { ...document, warnings: [...(document.warnings ?? []), ...warnings.map(storableText)] };
}

/** A document that fails alone, and at no cost. */
export function badDocument(id: string, message: string): NewDocument {
  const error = { step: null, kind: 'input', message: storableText(message) };
  return { id: storableText(isTooLong(id) ? shortened(id) : id), text: '', input: null, status: 'failed', error };
}

function isTooLong(id: string): boolean {
  return Buffer.byteLength(id) > LIMITS.idBytes;
}

/** Still unique, and with the file's name. */
function shortened(id: string): string {
  return `${digestOf(id).slice(0, 12)}…${id.slice(-200)}`;
}

/** A JSONL line, a table's row, or an object that a program passed. `place` names it, and is its id when it has none. */
export function recordDocument(record: unknown, place: string, keys: Keys = {}, ownText?: string): NewDocument {
  if (!isObject(record)) return badDocument(place, `${place} is not an object. Write {"id": "...", "text": "..."}.`);
  const [idKey, textKey] = [keyIn(record, keys.id ?? 'id'), keyIn(record, keys.text ?? 'text')];
  const { [idKey]: given, [textKey]: text = ownText, ...others } = record;
  const id = String(given ?? '') || place;
  if (isObject(given) || Array.isArray(given) || isTooLong(id)) {
    return badDocument(place, `The id of ${place} must be a number, or text of up to ${LIMITS.idBytes} bytes.`);
  }
  if (typeof text !== 'string' && text !== null) {
    const found =
      text === undefined ? `Its keys are: ${Object.keys(record).join(', ') || 'none'}` : 'It is not a string';
    return badDocument(id, `${place} needs the document under the key "${textKey}". ${found}.`);
  }
  try {
    if (isDeeperThan(LIMITS.nestedElements, others)) throw tooDeep(LIMITS.nestedElements);
    const input = Object.keys(others).length > 0 ? (storableJson(others) as JsonObject) : null;
    return { ...documentOf(id, { text: text ?? '' }, input), original: {}, ...(id !== place && { place }) };
  } catch (error) {
    return badDocument(id, unreadable(place, error).message);
  }
}
