import type { Sql } from '../../db/database.ts';
import { readSpending } from '../../db/jobs.ts';
import { CallError } from '../../shared/models/call.ts';
import { dollars } from '../../shared/models/money.ts';

/**
 * The reason to pause, if the job's budget has no room. The bill is read each time, since other workers add to it.
 * @param estimate of the batch that is to be sent. A live call needs only that something is left.
 */
export async function budgetFault(sql: Sql, job: string, estimate = 0): Promise<CallError | undefined> {
  const { cost, reserved, budget, per, periodEnd } = await readSpending(sql, job);
  if (budget === null || cost + reserved + estimate < budget) return undefined;
  // It names no sum as spent, since the calls in flight will add to that.
  const left = cost < budget ? `has only ${dollars(budget - cost)} left` : 'is used up';
  const spent = `The budget of ${dollars(budget)}${per ? ` a ${per}` : ''} ${left}`;
  const underWay = reserved > 0 ? `, batches under way are estimated at ${dollars(reserved)}` : '';
  const next = estimate > 0 ? `, and the next batch is estimated at ${dollars(estimate)}` : '';
  const remedy = per ? `A worker goes on with it in the next ${per} (UTC), or resume` : 'Resume';
  const message = `${spent}${underWay}${next}. ${remedy} with a higher --budget.`;
  return new CallError('pause', 'budget', message, periodEnd ? periodEnd.getTime() - Date.now() : undefined);
}
