import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { dollars } from '../../../shared/models/money.ts';
import type { JobSummary } from '../../api.ts';
import { Alert, Brand, count } from '../parts.tsx';
import { request, useLoaded } from '../requests.ts';
import { JobActions, linkTo } from './job-actions.tsx';
import { Progress, State } from './progress.tsx';

const COLUMNS = ['Job', 'State', 'Progress', 'Calls', 'Cost', 'Started', ''];
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function JobList(): JSX.Element {
  const { value: jobs, refusal } = useLoaded(() => request<JobSummary[]>('jobs'), [], true);
  const [fault, setFault] = useState('');
  return (
    <>
      <header class="top">
        <Brand />
      </header>
      <Alert>{refusal?.message ?? fault}</Alert>
      <main class="sheet">
        <h1>Jobs</h1>
        {jobs?.length === 0 ? (
          <p class="muted">
            There are no jobs yet. <code>tercet run PIPELINE INPUT...</code> starts one.
          </p>
        ) : (
          <table>
            <thead>
              <tr>
                {COLUMNS.map((name) => (
                  <th key={name}>{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {jobs?.map((job) => (
                <JobRow key={job.id} job={job} onFault={setFault} />
              ))}
            </tbody>
          </table>
        )}
      </main>
    </>
  );
}

function JobRow({ job, onFault }: Parameters<typeof JobActions>[0]): JSX.Element {
  return (
    <tr>
      <td>
        <a href={linkTo(job.id)}>{job.id}</a>
        <div class="muted">{job.pipeline}</div>
      </td>
      <td title={job.reason?.message}>
        <State job={job} />
      </td>
      <td>
        <Progress job={job} />
      </td>
      <td>{count(job.calls)}</td>
      <td>{dollars(job.cost)}</td>
      <td class="muted">{TIME.format(new Date(job.createdAt))}</td>
      <td>
        <JobActions job={job} onFault={onFault} />
      </td>
    </tr>
  );
}
