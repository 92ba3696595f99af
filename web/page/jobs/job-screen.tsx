import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { dollars } from '../../../shared/models/money.ts';
import type { JobDetails } from '../../api.ts';
import { Alert, Brand, count } from '../parts.tsx';
import { request, useLoaded } from '../requests.ts';
import { ReviewScreen } from '../review/review-screen.tsx';
import { Failures } from './failures.tsx';
import { JobActions } from './job-actions.tsx';
import { Progress, State } from './progress.tsx';

export function JobScreen({ id }: { id: string }): JSX.Element {
  const { value: job, refusal } = useLoaded(() => request<JobDetails>('job', { job: id }), [], true);
  const [fault, setFault] = useState('');
  const [showsFailures, setShowsFailures] = useState(false);
  return (
    <>
      <header class="top">
        <Brand />
        <h1>{id}</h1>
        {job && (
          <>
            <State job={job} />
            {job.state === 'running' && job.step && <span class="muted">at {job.step}</span>}
            <Progress job={job} />
            <span class="bill">
              <b>{dollars(job.cost)}</b> <span class="muted">for {count(job.calls)} calls</span>
            </span>
            {job.failed > 0 && (
              <button type="button" onClick={() => setShowsFailures(!showsFailures)}>
                {showsFailures ? 'Show the queue' : 'Show failures'}
              </button>
            )}
            <JobActions job={job} onFault={setFault} />
          </>
        )}
      </header>
      <Alert>{refusal?.message || fault || job?.reason?.message}</Alert>
      {job && (showsFailures ? <Failures job={job} /> : <ReviewScreen job={job} />)}
    </>
  );
}
