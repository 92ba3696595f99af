import { messageOf } from '../shared/errors.ts';
import { isObject, type JsonObject } from '../shared/json/json.ts';
import { parseJsonWithin } from '../shared/json/nesting.ts';
import { LIMITS } from './limits.ts';
import { readLines } from './lines.ts';

/** `problem` goes on from a subject: "The line is not an object". */
type Parsed = { object: JsonObject } | { problem: string };

/** `place` is the file and the line's number. */
export type ObjectLine = Parsed & { place: string };

/** The lines of a JSONL file, or of standard input for `-`, but for blank ones. A bad line does not end them. */
export async function* readObjectLines(path: string): AsyncIterable<ObjectLine> {
  let number = 0;
  for await (const line of readLines(path)) {
    number++;
    // Files that were joined keep their byte-order marks, which `trim` removes.
    const text = line.trim();
    if (text) yield { place: `${path}:${number}`, ...parsed(text) };
  }
}

function parsed(text: string): Parsed {
  try {
    const value = parseJsonWithin(LIMITS.nestedElements, text);
    if (value === undefined) return { problem: `is nested more than ${LIMITS.nestedElements} levels deep` };
    return isObject(value) ? { object: value } : { problem: 'is not an object' };
  } catch (error) {
    return { problem: `is not valid JSON (${messageOf(error)})` };
  }
}
