import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isFinal, type JobRecord } from '../../../shared/jobs/job.ts';
import { needsResuming } from '../../../shared/jobs/obstacles.ts';
import { dollars } from '../../../shared/models/money.ts';
import { linkTo } from '../address.ts';
import { path, request, token } from '../api.ts';
import { notifyOfFault } from '../notices.tsx';
import { Dialog } from '../parts.tsx';
import { caller } from '../session.ts';

interface Action {
  label: string;
  busy: string;
  route: string;
  fits(job: JobRecord): boolean;
  /** What is asked first. */
  question?(job: JobRecord): { title: string; confirm: string; children: JSX.Element } | undefined;
  body?(answer?: string): object;
}

const CENT = 0.01;

const ACTIONS: Action[] = [
  { label: 'Pause', busy: 'Pausing…', route: 'pause', fits: ({ state }) => state === 'running' },
  {
    label: 'Resume',
    busy: 'Resuming…',
    route: 'resume',
    fits: needsResuming,
    question: (job) =>
      job.reason?.kind === 'budget'
        ? { title: 'Raise the budget', confirm: 'Resume', children: <Budget job={job} /> }
        : undefined,
    body: (answer) => (answer ? { budget: Number(answer) } : {}),
  },
  {
    label: 'Cancel job',
    busy: 'Cancelling…',
    route: 'cancel',
    fits: ({ state }) => !isFinal(state),
    question: ({ id }) => ({
      title: `Cancel ${id}?`,
      confirm: 'Cancel it',
      children: (
        <p>What is finished stays. The other documents stop, with those that wait for review, until you continue it.</p>
      ),
    }),
  },
  {
    label: 'Continue',
    busy: 'Starting…',
    route: 'continue',
    fits: ({ state, purpose, continuations }) =>
      state === 'cancelled' && purpose !== 'evaluation' && continuations.length === 0,
  },
  {
    label: 'Retry failed',
    busy: 'Starting…',
    route: 'continue',
    fits: ({ state, failed, purpose }) => isFinal(state) && failed > 0 && purpose !== 'evaluation',
    question: () => ({
      title: 'Retry the failed documents?',
      confirm: 'Retry',
      children: (
        <p>
          A new job takes them with the pipeline as {token.get() ? 'this server has loaded it' : 'its file is now'}, and
          redoes the steps that have changed. If the pipeline is what made them fail, mend it
          {token.get() ? ' and restart the server' : ', and after a change to code restart this command,'} first, or
          they will fail alike. Rejected ones stay rejected until you reopen them.
        </p>
      ),
    }),
    body: () => ({ failed: true, latest: true }),
  },
];

export function JobActions({ job }: { job: JobRecord }): JSX.Element {
  const [underWay, setUnderWay] = useState<Action[]>([]);
  const [asking, setAsking] = useState<Action>();

  async function act(action: Action, answer?: string): Promise<void> {
    setUnderWay((others) => [...others, action]);
    await request<JobRecord>('POST', path`/jobs/${job.id}/${action.route}`, { body: action.body?.(answer) }).then(
      ({ id }) => id === job.id || location.assign(linkTo({ job: id })),
      notifyOfFault,
    );
    setUnderWay((all) => all.filter((other) => other !== action));
  }
  function answered(answer?: string): void {
    setAsking(undefined);
    if (asking && answer !== undefined) void act(asking, answer);
  }
  const question = asking?.question?.(job);

  return (
    <div class="actions">
      {ACTIONS.filter(({ fits }) => caller.value?.role === 'admin' && fits(job)).map((action) => (
        <button
          key={action.label}
          type="button"
          disabled={action.route === 'cancel' ? underWay.includes(action) : underWay.length > 0}
          onClick={() => (action.question?.(job) ? setAsking(action) : act(action))}
        >
          {underWay.includes(action) ? action.busy : action.label}
        </button>
      ))}
      {question && <Dialog {...question} onClose={answered} />}
    </div>
  );
}

function Budget({ job: { budget, cost, reason } }: { job: JobRecord }): JSX.Element {
  // A budget for a day or a month is not about this job's cost.
  const isPerPeriod = reason?.until !== undefined;
  const floor = Math.max(budget ?? 0, isPerPeriod ? 0 : (cost ?? 0));
  const check = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void =>
    input.setCustomValidity(input.valueAsNumber > floor ? '' : `Give more than ${dollars(floor)}.`);
  return (
    <label>
      {isPerPeriod
        ? `The most that the pipeline may spend in its period, in USD. It is ${dollars(budget)} now.`
        : `The most that the job may cost in all, in USD. It is ${dollars(budget)} now, and ${dollars(cost)} is spent.`}
      <input
        name="answer"
        type="number"
        step="any"
        placeholder={(2 * floor + CENT).toFixed(2)}
        onInput={check}
        required
      />
    </label>
  );
}
