import { hash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import type { Database } from '../../db/database.ts';
import { readRow } from '../../db/jobs.ts';
import { OriginalsWriter } from '../../db/originals.ts';
import { isOutage } from '../../db/outage.ts';
import { holdUnread, listUnread, saveReading, type UnreadDocument } from '../../db/readings.ts';
import { badDocument } from '../../documents/document.ts';
import { unreadable } from '../../documents/files.ts';
import { LIMITS } from '../../documents/limits.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { isFinal } from '../../shared/jobs/job.ts';

const GROUP_BYTES = 4_000_000;
const LONGEST_BACKOFF_MS = 2000;
const CHANGED = 'it has changed since its job began. Run the command again';

type Loaded = UnreadDocument & { bytes: Buffer };

/**
 * Stores the files that a job has only the digests of, while its workers read those that have come. A document's id is
 * its file's path, so whoever has the files can go on after a kill.
 * @param hasAll this process has just seen the files, so one that is gone or has changed fails its document.
 */
export async function takeInFiles(
  database: Database,
  id: string,
  hasAll: boolean,
  signal?: AbortSignal,
): Promise<void> {
  for (let failures = 1; ; failures++) {
    try {
      return await storeMissing(database, id, hasAll, signal);
    } catch (error) {
      if (!isOutage(error)) throw error;
      await sleep(backoff(failures, LONGEST_BACKOFF_MS), signal ?? new AbortController().signal);
    }
  }
}

async function storeMissing(database: Database, id: string, hasAll: boolean, signal?: AbortSignal): Promise<void> {
  const { key, total, source } = await readRow(database, id);
  // Its documents came with their originals, and their ids need not be paths.
  if (source !== null) return;

  function store(files: Loaded[]): Promise<void> {
    return database.transaction(async (sql) => {
      const wanted = await holdUnread(
        sql,
        key,
        files.map(({ position }) => position),
      );
      const originals = new OriginalsWriter(sql, key, database.objects);
      for (const { position, original, bytes } of files) if (wanted.has(position)) await originals.put(original, bytes);
      await originals.flush();
    });
  }

  for (let first = 0; ; ) {
    const page = await listUnread(database, key, { first, end: total });
    const last = page.at(-1);
    if (!last || isFinal((await readRow(database, id)).state)) return;
    let [group, bytes]: [Loaded[], number] = [[], 0];
    const loaded = new Set<string>();
    for (const document of page) {
      if (signal?.aborted) return;
      if (document.size !== null || loaded.has(document.original)) continue;
      try {
        group.push({ ...document, bytes: await bytesOf(document) });
        loaded.add(document.original);
      } catch (error) {
        if (hasAll)
          await saveReading(
            database,
            key,
            document.position,
            badDocument(document.id, unreadable(document.id, error).message),
          );
        continue;
      }
      bytes += group.at(-1)?.bytes.length ?? 0;
      if (bytes < GROUP_BYTES) continue;
      await store(group);
      [group, bytes] = [[], 0];
    }
    if (group.length > 0) await store(group);
    first = last.position + 1;
  }
}

async function bytesOf({ id, original }: UnreadDocument): Promise<Buffer> {
  const stats = await stat(id);
  const bytes = stats.isFile() && stats.size <= LIMITS.fileBytes ? await readFile(id) : undefined;
  if (!bytes || hash('sha256', bytes) !== original) throw new Error(CHANGED);
  return bytes;
}
