import { runActivity } from './runtime/run-activity.ts';
import type { WorkerContext } from './runtime/worker-context.ts';

export function requestCancel(worker: WorkerContext, job: string): Promise<void> {
  return runActivity(worker, { job }, async ({ activity }) => {
    await activity.client.workflow.getHandle(job).cancel();
  });
}
