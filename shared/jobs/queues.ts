// A worker polls only the task queues whose work it can do, so none is ever taken and refused.

/** Rises when older workers could not run the workflows of new jobs, so that they never get them during a deploy. */
export const WORKFLOW_VERSION = 2;

/** Workflows need neither a database nor users' code, so every worker of a pipeline runs them. */
export function workflowQueueOf(pipeline: string, version = WORKFLOW_VERSION): string {
  return version === 1 ? `tercet-${pipeline}` : `tercet-${pipeline}/workflows-${version}`;
}

/** For the activities that need the job's database, and none of its code. */
export function controlQueueOf(pipeline: string, databaseId: string): string {
  return `tercet-${pipeline}/${databaseId}`;
}

/** For the work on documents, shared by the standing workers that have loaded this code. */
export function sharedQueueOf(controlQueue: string, codeDigest: string | null): string {
  return `${controlQueue}/code-${codeDigest?.slice(0, 12) ?? 'none'}`;
}

/** For the work on documents of a process that has chosen its jobs, as `tercet run` has. */
export function privateQueueOf(controlQueue: string, workerId: string): string {
  return `${controlQueue}/worker-${workerId}`;
}

export function isSharedQueue(queue: string | null): boolean {
  return queue !== null && /\/code-\w+$/.test(queue);
}
