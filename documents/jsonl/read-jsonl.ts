import type { NewDocument } from '../../shared/documents.ts';
import { messageOf } from '../../shared/errors.ts';
import { isObject, type Json, type JsonObject } from '../../shared/json/json.ts';
import { parseJsonWithin } from '../../shared/json/nesting.ts';
import { badDocument, recordDocument, warned } from '../document.ts';
import { lineWarnings } from '../encoding.ts';
import { unreadable } from '../files.ts';
import { isSameName, type Keys, keyIn, missingKeyError, namedKeys } from '../keys.ts';
import { LIMITS, tooDeep } from '../limits.ts';
import { blocksOf, END_OF_FILE, linesIn } from '../lines.ts';
import type { Source } from '../source.ts';

/** By name, or by a first line that holds a document. In a file, another must follow: one object is a JSON file. */
export function isJsonLines({ name, stats }: Source, opening: string, keys: Keys): boolean {
  if (/\.(jsonl|ndjson|jsonlines)$/i.test(name)) return true;
  const [, first = '', next] = /^\s*(\{.*)(\s*[\r\n]\{)?/.exec(opening) ?? [];
  if (stats && !next) return false;
  return [...first.matchAll(/"([^"]{1,200})"\s*:/g)].some(([, key = '']) => isSameName(key, keys.text ?? 'text'));
}

export async function* lineDocuments(
  source: Source,
  settings: Keys & { encoding?: string },
): AsyncIterable<NewDocument> {
  let unseen = namedKeys(settings);
  let first: JsonObject | undefined;
  let number = 0;
  for await (const { text, guess } of blocksOf(source.chunks(), settings.encoding)) {
    for (const line of linesIn(text)) {
      const place = `${source.name}:${++number}`;
      // Files that were joined keep their byte-order marks, which `trim` removes.
      const trimmed = line.trim();
      if (trimmed === '' || trimmed === END_OF_FILE) continue;
      let record: Json | undefined;
      try {
        record = parseJsonWithin(LIMITS.nestedElements, withNulls(trimmed));
      } catch (error) {
        yield badDocument(place, `${place} is not valid JSON (${messageOf(error)}). Write one object a line.`);
        continue;
      }
      if (record === undefined) {
        yield badDocument(place, unreadable(place, tooDeep(LIMITS.nestedElements)).message);
        continue;
      }
      if (isObject(record)) {
        const object = record;
        first ??= object;
        unseen = unseen.filter(([, key]) => !Object.hasOwn(object, keyIn(object, key)));
      }
      yield warned(recordDocument(record, place, settings), lineWarnings(source.name, line, guess));
    }
  }
  if (first && unseen[0]) throw missingKeyError(source.name, 'key', unseen[0], Object.keys(first));
}

/** Python writes a missing number as NaN, which is not JSON. */
function withNulls(line: string): string {
  if (!/[:,[] ?(NaN|-?Infinity)[,\]}]/.test(line)) return line;
  return line.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|NaN|-?Infinity/g, (_, string?: string) => string ?? 'null');
}
