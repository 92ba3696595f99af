import { userInfo } from 'node:os';
import { type Action, insertAction, listActions, type NewAction } from '../db/actions.ts';
import { readRow } from '../db/jobs.ts';
import type { Attribution } from '../shared/access.ts';
import { storableText } from '../shared/json/storable.ts';
import { numbersIn, type Page, type PageOptions, readPage } from '../shared/page.ts';
import type { Servers } from './servers.ts';

export type { Action };

export function actorOf({ by }: Attribution): string {
  if (by !== undefined) return storableText(String(by));
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`; // In a container, a user may have no name.
  }
}

/** Notes who has asked for something. */
export async function recordAction(servers: Servers, who: Attribution, action: Omit<NewAction, 'by'>): Promise<void> {
  const database = await servers.database();
  const pipeline = action.job === undefined ? action.pipeline : (await readRow(database, action.job)).pipeline;
  await insertAction(database, { ...action, pipeline, by: actorOf(who) });
}

/** Newest first. */
export async function readActions(
  servers: Servers,
  options: PageOptions & { pipelines?: string[] | null },
): Promise<Page<Action>> {
  const [database, [before]] = [await servers.database(), numbersIn(options)];
  return readPage(
    options,
    (most) => listActions(database, options.pipelines ?? null, before, most),
    ({ id }) => id,
  );
}
