import { hasOpenAfter } from '../../db/job-documents.ts';
import { isAnyLocked } from '../../db/shard-locks.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { SOME_PASSED } from '../../shared/jobs/messages.ts';
import { LARGEST_SHARD, lastDocumentsOf, READING } from '../../shared/jobs/plan.ts';
import { flowOf, isAskingStage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { Attempt } from '../runtime/run-activity.ts';
import { runWork } from '../runtime/run-work.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import type { WorkerContext } from '../runtime/worker-context.ts';
import type { StageTask } from './stage-run.ts';

const QUIET_MS = 1000;
const LOOKS_APART_MS = 500;
const NEARLY_ALL = 0.9;

/** The stages in whose results to look for documents that have passed these. Reading has none. */
export function withResults(stages: string[]): string[] {
  return stages.filter((stage) => stage !== READING);
}

/**
 * Runs a stage's work, and tells the shard when to take the documents that have passed it ahead. Not in a batch job, whose
 * documents share their batches.
 */
export function runStageWork<Value>(
  worker: WorkerContext,
  task: StageTask,
  work: (
    context: JobContext,
    attempt: Attempt,
    more: { crashes: number; notePassed(count: number): void },
  ) => Promise<Value>,
): Promise<Value> {
  const { range, stage } = task;
  return runWork(worker, task, (context, attempt, crashes) => {
    const { database, job, stages } = context;
    const { activity } = attempt;
    async function tell(): Promise<void> {
      if (!(await hasOpenAfter(database, job.key, range, withResults([stage])))) return;
      const shard = activity.client.workflow.getHandle(activity.info.workflowExecution?.workflowId ?? '');
      await shard.signal(SOME_PASSED, stage);
    }
    const size = range.end - range.first;
    const mayLead = !job.options.batch && size > 1 && stage !== stages.at(-1)?.name;
    const isAtEnd = range.first >= lastDocumentsOf(job).first;
    // If telling fails, they only wait for the end of the stage.
    const watch = mayLead ? watchPassing({ size, isAtEnd }, () => void tell().catch(() => {})) : undefined;
    return work(context, attempt, { crashes, notePassed: (count) => watch?.note(count) }).finally(watch?.end);
  });
}

/**
 * Calls `lead` whenever no document has passed for a while. For a large shard at a job's end it also does once nearly all have,
 * so that little is left to do after the slowest call.
 */
export function watchPassing(
  { size, isAtEnd }: { size: number; isAtEnd: boolean },
  lead: () => void,
): { note(count: number): void; end(): void } {
  const quiet = setTimeout(lead, QUIET_MS);
  const enough = isAtEnd && size >= LARGEST_SHARD.least ? NEARLY_ALL * size : Infinity;
  let passed = 0;
  return {
    note(count) {
      quiet.refresh();
      if (passed < enough && passed + count >= enough && passed + count < size) lead();
      passed += count;
    },
    end: () => clearTimeout(quiet),
  };
}

/**
 * Runs `take`, which works on the open documents that are not taken yet. A stage that has gone ahead towards more calls does so again
 * and again while the stage before it is at work, or the documents that pass that one later would wait for this one's slow calls too.
 */
export function takingLatecomers(
  context: JobContext,
  { range, stage, after }: StageTask,
  signals: StopSignals,
  take: (taken: Set<number>) => Promise<void>,
): Promise<void> {
  const taken = new Set<number>();
  const awaited = after && leadsStraightToCalls(context, stage) ? after : undefined;
  async function look(): Promise<void> {
    const mayGetMore = awaited && (await isAnyLocked(context.database, context.job.key, range, awaited));
    await signals.all([take(taken), ...(mayGetMore ? [sleep(LOOKS_APART_MS, signals.stop).then(look)] : [])]);
  }
  return look();
}

/** Not from within a branch, whose documents go on only once it has ended. */
function leadsStraightToCalls({ job, stages }: JobContext, stage: string): boolean {
  const leadsToCalls = stages.slice(stages.findIndex(({ name }) => name === stage)).some(isAskingStage);
  return leadsToCalls && flowOf(job.pipeline).some((item) => 'name' in item && item.name === stage);
}
