import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { readApproved } from '../db/decided.ts';
import { readDefinition } from '../db/jobs.ts';
import { readOriginal } from '../db/originals.ts';
import type { JsonObject } from '../shared/json/json.ts';
import type { Servers } from './servers.ts';

/**
 * A job's approved records, as cases for an evaluation. Their documents' files are written to a folder beside the cases.
 * @param output where the cases go.
 */
export async function* goldCases(servers: Servers, job: string, output: string): AsyncIterable<JsonObject> {
  const database = await servers.database();
  const { key } = await readDefinition(database, job);
  const folder = `${output === '-' ? 'gold' : basename(output)}.files`;
  for await (const { position, id, text, input, approved, name, original, hasScans } of readApproved(database, key)) {
    const bytes = original && (await readOriginal(database, original));
    if (!bytes) {
      yield { ...input, id, text, gold: approved };
      continue;
    }
    const own = basename(name.replace(/\/$/, '.zip')).replace(/[^\p{L}\p{N}._-]+/gu, '_');
    const file = `${folder}/${position + 1}-${own.slice(-60)}`;
    await mkdir(join(dirname(output), folder), { recursive: true });
    await writeFile(join(dirname(output), file), bytes);
    // A case with a text is asked by that text, which is not what a model saw of a scan.
    const { text: _other, ...keys } = input ?? {};
    yield { ...keys, id, ...(!hasScans && { text }), file, gold: approved };
  }
}
