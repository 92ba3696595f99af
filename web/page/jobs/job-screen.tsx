import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { JobRecord } from '../../../shared/jobs/job.ts';
import { dollars } from '../../../shared/models/money.ts';
import { quoted } from '../../../shared/shell.ts';
import { address, amend, linkTo } from '../address.ts';
import { path, request } from '../api.ts';
import { useLoaded } from '../loading.ts';
import { Alert, Clipped, count } from '../parts.tsx';
import { ReviewScreen } from '../queue/review-screen.tsx';
import { Results } from '../results/document-list.tsx';
import { JobActions } from './job-actions.tsx';
import { Progress, Purpose, State } from './progress.tsx';

/** A job's state, above its queue or its failures. */
export function JobScreen({ id, steps }: { id: string; steps: string[] }): JSX.Element {
  const { screen, document } = address.use();
  const { value: job, refusal } = useLoaded(
    () => request<JobRecord & { step: string | null }>('GET', path`/jobs/${id}`),
    [],
    true,
  );
  useLayoutEffect(() => job && amend({ pipeline: job.pipeline }), [job?.pipeline]);
  if (!job) return <Alert>{refusal?.status !== 0 && refusal?.message}</Alert>;

  const { pipeline, state, step, failed, waiting, continuations } = job;
  const showsFailures = failed > 0 && (screen === 'failures' || (waiting === 0 && !document));
  return (
    <>
      <section class="job-bar" aria-label="Job">
        <b>
          <Clipped>{id}</Clipped>
        </b>
        <Purpose job={job} />
        <State job={job} />
        {state === 'running' && step && <span class="muted">at {step}</span>}
        <Progress job={job} />
        <span>
          <b>{dollars(job.cost)}</b> <span class="muted">for {count(job.calls)} calls</span>
        </span>
        {continuations.slice(-1).map((later) => (
          <a key={later} href={linkTo({ job: later })}>
            Continued as {later}
          </a>
        ))}
        {failed > 0 && (waiting > 0 || !showsFailures) && (
          <a href={linkTo({ pipeline, job: id, screen: showsFailures ? undefined : 'failures' })}>
            {showsFailures ? 'Show the queue' : 'Show failures'}
          </a>
        )}
        <JobActions job={job} />
      </section>
      <Alert>{job.reason?.message}</Alert>
      {showsFailures ? <Failures job={job} /> : <ReviewScreen pipeline={pipeline} job={job} steps={steps} />}
    </>
  );
}

function Failures({ job: { id, pipeline, failed } }: { job: JobRecord }): JSX.Element {
  return (
    <main class="sheet">
      <h1>Failed documents</h1>
      <p class="muted">
        <code>tercet results {quoted(id)} --failed</code> has them with the models' replies.
      </p>
      <Results pipeline={pipeline} route={path`/jobs/${id}/results`} query={{ failed: true }} revision={failed} />
    </main>
  );
}
