import { existsSync } from 'node:fs';
import { copyFile, stat } from 'node:fs/promises';
import { goldCases } from '../../client/gold-cases.ts';
import { exportQueue, holdsUnimported, importDecisions } from '../../client/reviews/files.ts';
import type { Servers } from '../../client/servers.ts';
import { checkWritable } from '../../client/writable.ts';
import { TercetError } from '../../shared/errors.ts';
import { quoted } from '../../shared/shell.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { counted } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface Flags {
  export?: string;
  import?: string;
  gold?: string;
}

/** `review` without a browser. */
export async function reviewByFile(job: string | undefined, flags: Flags): Promise<number> {
  if (job === undefined) throw new TercetError('usage', 'Name the job. `tercet jobs` lists them.');
  const output = flags.export ?? flags.gold;
  await checkWritable(output);
  return withServers(async (servers) => {
    if (flags.import !== undefined) return importFrom(servers, job, flags.import);
    if (flags.export === undefined) {
      tell(`Wrote ${counted(await write(goldCases(servers, job, output ?? '-'), output), 'gold case')}.`);
      return EXIT.done;
    }
    await keepUnimported(servers, job, flags.export);
    const count = await write(exportQueue(servers, job), output);
    tell(`Wrote ${counted(count, 'waiting document')}.`);
    if (count > 0) {
      const next = `tercet review ${quoted(job)} --import ${quoted(flags.export)}`;
      tell(`On each line, correct "data", fill any "picks", and set "verdict" to "approve" or "reject". Then: ${next}`);
    }
    return EXIT.done;
  });
}

/** An export is often repeated under the same name, which must not cost a reviewer's work. */
async function keepUnimported(servers: Servers, job: string, file: string): Promise<void> {
  const isThere = file !== '-' && (await stat(file).catch(() => undefined))?.isFile();
  if (!isThere || !(await holdsUnimported(servers, job, file))) return;
  let number = 1;
  while (existsSync(`${file}.${number}.bak`)) number++;
  await copyFile(file, `${file}.${number}.bak`);
  tell(`${file} has lines that were not imported. They are kept in ${file}.${number}.bak.`);
}

async function write(objects: AsyncIterable<object>, file: string | undefined): Promise<number> {
  let count = 0;
  async function* lines(): AsyncIterable<string> {
    for await (const object of objects) {
      count++;
      yield jsonText(object);
    }
  }
  await writeLines(lines(), file);
  return count;
}

async function importFrom(servers: Servers, job: string, file: string): Promise<number> {
  const counts = { approve: 0, reject: 0, undecided: 0, repeated: 0, stale: 0, invalid: 0 };
  for await (const taken of importDecisions(servers, job, file)) {
    counts[taken.outcome]++;
    if ('message' in taken) tell(`${taken.place} is ${taken.outcome}. ${taken.message}`);
  }
  const { approve, reject, undecided, repeated, stale, invalid } = counts;
  tell(`${approve} approved, ${reject} rejected, ${undecided} without a verdict, ${stale + invalid} refused.`);
  if (repeated > 0) tell(`${counted(repeated, 'decision')} had been imported before.`);
  if (approve + reject > 0) tell(`A worker sends them on. Without one: tercet resume ${quoted(job)}`);
  return stale + invalid > 0 ? EXIT.failed : EXIT.done;
}
