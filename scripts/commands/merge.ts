import { once } from 'node:events';
import { type MergeFlags, type Merger, mergerFor, readLines } from '../../client/merge.ts';
import { messageOf } from '../../shared/errors.ts';
import { isObject, type Json, type JsonObject } from '../../shared/json/json.ts';
import { parseJson, stringifyJson } from '../../shared/json/text.ts';

const REMEDY = 'Write one {"id", "text", "answers": [{"value"}]} object a line.';

/** `tercet merge [FILE]`: a line out for each line in. Returns the exit status. */
export async function mergeCommand(file: string | undefined, flags: MergeFlags): Promise<number> {
  const merge = await mergerFor(flags, process.cwd());
  const source = file ?? '-';
  let [lineNumber, failures] = [0, 0];
  for await (const line of readLines(source)) {
    lineNumber++;
    if (line.trim() === '') continue;
    const { output, failed } = mergeLine(merge, line, `${source}:${lineNumber}`);
    failures += Number(failed);
    if (!process.stdout.write(`${output}\n`)) await once(process.stdout, 'drain');
  }
  if (failures === 0) return 0;
  process.stderr.write(
    `${failures} ${failures === 1 ? 'line' : 'lines'} could not be merged. See "error" in the output.\n`,
  );
  return 1;
}

function mergeLine(merge: Merger, line: string, place: string): { output: string; failed: boolean } {
  let id: Json = place;
  try {
    const input = parseLine(line);
    if (Array.isArray(input.id) || isObject(input.id)) throw new Error('"id" must be a string or a number.');
    id = input.id ?? place;
    return { output: stringifyJson({ id, ...merge(input.answers, input.text) }), failed: false };
  } catch (error) {
    return {
      output: stringifyJson({ id, error: { step: 'merge', kind: 'input', message: messageOf(error) } }),
      failed: true,
    };
  }
}

function parseLine(line: string): JsonObject {
  let input: Json;
  try {
    input = parseJson(line);
  } catch (error) {
    throw new Error(`The line is not JSON (${messageOf(error)}). ${REMEDY}`);
  }
  if (isObject(input)) return input;
  throw new Error(`The line is not an object. ${REMEDY}`);
}
