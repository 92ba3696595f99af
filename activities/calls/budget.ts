import { readRecord } from '../../shared/db/jobs.ts';
import { CallError } from '../../shared/models/call.ts';
import { dollars } from '../../shared/models/money.ts';
import type { JobContext } from '../jobs/job-context.ts';

/** Pauses the job once its budget is spent. The bill is read for each call, since other workers add to it. */
export async function checkBudget(context: JobContext): Promise<void> {
  if (!context.hasBudget) return;
  const { cost, budget } = await readRecord(context.database, context.job.id);
  if (budget === null || (cost !== null && cost < budget)) return;
  const message = `The budget of ${dollars(budget)} is spent (${dollars(cost)}). Resume with a higher --budget.`;
  throw new CallError('pause', 'budget', message);
}
