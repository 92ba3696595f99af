import type { StepOutcome } from '../../client/job.ts';
import type { JobRecord } from '../../shared/jobs/job.ts';
import { dollars } from '../../shared/models/money.ts';
import { quoted } from '../../shared/shell.ts';
import { EXIT } from './interrupt.ts';
import { counted, table, timeSpan } from './text.ts';

export function exitStatusOf({ state, failed }: JobRecord): number {
  if (state === 'paused' || state === 'waiting') return EXIT.waits;
  return state === 'completed' && failed === 0 ? EXIT.done : EXIT.failed;
}

export function summaryOf(status: JobRecord): string {
  const { id, state, done, failed, waiting, total, calls, cachedCalls, cost, reason, createdAt, finishedAt } = status;
  const outcome = finishedAt ? `${state} after ${timeSpan(finishedAt.getTime() - createdAt.getTime())}` : `is ${state}`;
  const documents = [
    `${done.toLocaleString('en')} of ${counted(total, 'document')} done`,
    ...(failed > 0 ? [`${failed} failed`] : []),
    ...(waiting > 0 ? [`${waiting} waiting for review`] : []),
  ].join(', ');
  const bill = `${counted(calls, 'model call')}${cachedCalls > 0 ? `, ${cachedCalls} from the cache` : ''}`;
  return [
    `Job ${id} ${outcome}: ${documents}; ${bill}; cost ${dollars(cost)}.`,
    ...(reason ? [reason.message] : []),
    ...(state === 'paused' ? [`To go on: ${resumeCommandOf(status)}`] : []),
    ...(state === 'waiting' ? [waysOn(quoted(id))] : []),
  ].join('\n');
}

/** An open job has no end to follow it to. */
export function resumeCommandOf({ id, isOpen }: JobRecord): string {
  return `tercet resume ${quoted(id)}${isOpen ? ' --detach' : ''}`;
}

function waysOn(job: string): string {
  return table(undefined, [
    ['To review in a browser:', `tercet review ${job}`],
    ['Or in a file:', `tercet review ${job} --export review.jsonl`],
    ['Then, to go on:', `tercet resume ${job}`],
    ['To go on without review:', `tercet resume ${job} --no-pause`],
  ]);
}

export function stepsOf(steps: StepOutcome[]): string {
  const rows = steps.map(({ name, seconds, completed, skipped, failed, waiting }) => {
    const counts = Object.entries({ completed, skipped, failed, waiting }).flatMap(([word, count]) =>
      count > 0 ? `${count.toLocaleString('en')} ${word}` : [],
    );
    return [`  ${name}`, counts.join(', ') || 'not reached', seconds === null ? '' : timeSpan(seconds * 1000)];
  });
  return table(undefined, rows);
}
