import { dropDelayedDecision, listDueDecisions } from '../../db/claims.ts';
import { readRow } from '../../db/jobs.ts';
import { ReviewError } from '../../shared/review/types.ts';
import type { Servers } from '../servers.ts';
import { LONGEST_DELAY_MS } from './decide.ts';
import { Reviews } from './job-reviews.ts';

interface Selection {
  /** Default: all. */
  pipelines?: string[];
  job?: string;
  /** Also those that could still be undone, since they could not be taken later. */
  isLastChance?: boolean;
  onGoingOn?(jobs: string[]): Promise<void> | undefined;
}

/** Takes the delayed decisions whose time is up. One that no longer fits is dropped, and one that fails holds up no other. */
export async function takeDueDecisions(servers: Servers, selection: Selection): Promise<void> {
  const { pipelines = null, isLastChance, onGoingOn } = selection;
  const database = await servers.database();
  const faults: unknown[] = [];
  for (const { job, position, decision } of await listDueDecisions(
    database,
    pipelines,
    isLastChance ? LONGEST_DELAY_MS : 0,
  )) {
    if ((selection.job ?? job) !== job) continue;
    try {
      const jobs = await new Reviews(servers, job).decideAndTell(position, decision, { isDue: true });
      await onGoingOn?.(jobs);
    } catch (error) {
      if (!(error instanceof ReviewError)) faults.push(error);
      else if (await dropDelayedDecision(database, [(await readRow(database, job)).key, position], decision)) {
        servers.options.onNotice(
          `A decision by ${decision.by} in job ${job} is dropped, as it has become ${error.reason}.`,
        );
      }
    }
  }
  if (faults.length > 0) throw faults[0];
}
