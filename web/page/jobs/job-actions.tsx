import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isFinal } from '../../../shared/jobs/job.ts';
import { needsResuming } from '../../../shared/jobs/obstacles.ts';
import { dollars } from '../../../shared/models/money.ts';
import type { JobAction, JobSummary, Refusal } from '../../api.ts';
import { Question } from '../parts.tsx';
import { request } from '../requests.ts';

const ACTIONS: { action: JobAction; label: string; busy: string; fits: (job: JobSummary) => boolean }[] = [
  { action: 'pause', label: 'Pause', busy: 'Pausing…', fits: ({ state }) => state === 'running' },
  { action: 'resume', label: 'Resume', busy: 'Resuming…', fits: needsResuming },
  { action: 'cancel', label: 'Cancel job', busy: 'Cancelling…', fits: ({ state }) => !isFinal(state) },
  {
    action: 'retry-failed',
    label: 'Retry failed',
    busy: 'Starting…',
    fits: ({ state, failed }) => isFinal(state) && failed > 0,
  },
];

export const linkTo = (job: string): string => `#${new URLSearchParams({ job })}`;

export function JobActions({ job, onFault }: { job: JobSummary; onFault: (message: string) => void }): JSX.Element {
  const [underWay, setUnderWay] = useState<JobAction[]>([]);
  const [asking, setAsking] = useState<JobAction>();

  async function act(action: JobAction, body: object = {}): Promise<void> {
    setUnderWay((others) => [...others, action]);
    onFault('');
    await request<{ id: string }>(action, { job: job.id }, body).then(
      ({ id }) => id === job.id || location.assign(linkTo(id)),
      ({ message }: Refusal) => onFault(message),
    );
    setUnderWay((all) => all.filter((other) => other !== action));
  }
  const needsAnswer = (action: JobAction): boolean =>
    action === 'cancel' || (action === 'resume' && job.reason?.kind === 'budget');
  function answered(answer?: string): void {
    setAsking(undefined);
    if (asking && answer !== undefined) void act(asking, asking === 'resume' ? { budget: Number(answer) } : {});
  }

  return (
    <div class="actions">
      {ACTIONS.filter(({ fits }) => fits(job)).map(({ action, label, busy }) => (
        <button
          key={action}
          type="button"
          disabled={action === 'cancel' ? underWay.includes(action) : underWay.length > 0}
          onClick={() => (needsAnswer(action) ? setAsking(action) : act(action))}
        >
          {underWay.includes(action) ? busy : label}
        </button>
      ))}
      {asking === 'cancel' && (
        <Question title={`Cancel ${job.id}?`} confirm="Cancel it" onClose={answered}>
          <p>What is finished stays. The other documents are dropped, with those that wait for review.</p>
        </Question>
      )}
      {asking === 'resume' && (
        <Question title="Raise the budget" confirm="Resume" onClose={answered}>
          <label>
            The most that the job may cost in all, in USD. It is {dollars(job.budget)} now.
            <input name="answer" type="number" step="any" min={job.budget ?? 0} required />
          </label>
        </Question>
      )}
    </div>
  );
}
