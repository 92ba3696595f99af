import { type MergeFlags, type Merger, mergerFor, type ObjectLine, readObjectLines } from '../../client/merge.ts';
import { messageOf } from '../../shared/errors.ts';
import { isObject, type Json } from '../../shared/json/json.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted } from '../terminal/text.ts';

const REMEDY = 'Write one {"id", "text", "answers": [{"value"}]} object a line.';

/** A line out for each line in. */
export async function mergeCommand(file: string | undefined, flags: MergeFlags): Promise<number> {
  const merge = await mergerFor(flags, process.cwd());
  let failures = 0;
  for await (const line of readObjectLines(file ?? '-')) {
    const merged = mergeLine(merge, line);
    if ('error' in merged) failures++;
    await print(jsonText(merged));
  }
  if (failures === 0) return EXIT.done;
  tell(`${counted(failures, 'line')} could not be merged. See "error" in the output.`);
  return EXIT.failed;
}

function mergeLine(merge: Merger, line: ObjectLine): object {
  const failure = (id: Json, message: string): object => ({ id, error: { step: 'merge', kind: 'input', message } });
  if ('problem' in line) return failure(line.place, `The line ${line.problem}. ${REMEDY}`);
  const { answers, text } = line.object;
  const id = line.object.id ?? line.place;
  if (Array.isArray(id) || isObject(id)) return failure(line.place, '"id" must be a string or a number.');
  try {
    return { id, ...merge(answers, text) };
  } catch (error) {
    return failure(id, messageOf(error));
  }
}
