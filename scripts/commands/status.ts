import { Job } from '../../client/job.ts';
import type { JobStatus } from '../../client/jobs/status.ts';
import { needsResuming } from '../../shared/jobs/obstacles.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print } from '../terminal/output.ts';
import { ProgressView } from '../terminal/progress.ts';
import { exitStatusOf, resumeCommandOf } from '../terminal/summary.ts';
import { dateTime, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function status(id: string, { json, watch }: { json?: boolean; watch?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const job = new Job(servers, id);
    const [first] = await Promise.all([job.status(), servers.client()]);
    if (!watch) {
      await print(json ? jsonText(first, 2) : describe(first));
      return EXIT.done;
    }
    const view = new ProgressView();
    const onProgress = json ? (now: JobStatus) => void print(jsonText(now)) : view.show;
    const last = await job.wait({ onProgress }).finally(() => view.close());
    if (!json) await print(describe(last));
    return exitStatusOf(last);
  });
}

function describe(status: JobStatus): string {
  const { id, pipeline, state, reason, step, phase, done, failed, total, calls, cachedCalls, cost, budget } = status;
  const facts = {
    job: id,
    pipeline,
    continues: status.parent,
    'continued by': status.continuations.join(', '),
    state: status.isOpen ? `${state}, and open for documents` : state,
    reason: reason?.message,
    'to go on': needsResuming(status) ? resumeCommandOf(status) : null,
    step,
    phase,
    documents: `${done} done, ${failed} failed, ${status.waiting > 0 ? `${status.waiting} waiting for review, ` : ''}${total} in all`,
    calls: `${calls} made, ${cachedCalls} from the cache`,
    cost: dollars(cost) + (budget === null ? '' : ` of ${dollars(budget)}`),
    started: dateTime(status.createdAt),
    ended: status.finishedAt && dateTime(status.finishedAt),
  };
  const batches = status.batches.map(({ id: batch, model, stage, calls: size, ended }) => [
    'batch',
    `${batch}  ${stage}, ${model}, ${size} calls${ended ? ', ended' : ''}`,
  ]);
  const known = Object.entries(facts).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return table(undefined, [...known, ...batches]);
}
