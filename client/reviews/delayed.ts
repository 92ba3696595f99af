import { dropDelayedDecision, listDueDecisions } from '../../db/claims.ts';
import { readRow } from '../../db/jobs.ts';
import { ReviewError } from '../../shared/review/types.ts';
import type { Servers } from '../servers.ts';
import { Reviews } from './job-reviews.ts';

export interface Taker {
  /** Default: all. */
  pipelines?: string[];
  /** Also takes those that are due within so long. */
  aheadMs?: number;
}

/** Takes the delayed decisions whose time is up, and gives the jobs that go on. One that no longer fits is dropped. */
export async function takeDueDecisions(servers: Servers, { pipelines, aheadMs = 0 }: Taker): Promise<string[]> {
  const database = await servers.database();
  const goingOn: string[] = [];
  for (const { job, position, decision } of await listDueDecisions(database, pipelines ?? null, aheadMs)) {
    try {
      goingOn.push(...(await new Reviews(servers, job).decideAndTell(position, decision, { isDue: true })));
    } catch (error) {
      if (!(error instanceof ReviewError)) throw error;
      await dropDelayedDecision(database, [(await readRow(database, job)).key, position], decision);
    }
  }
  return goingOn;
}
