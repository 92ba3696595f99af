import type { JSX } from 'preact';
import type { JobRecord } from '../../../shared/jobs/job.ts';
import { dollars } from '../../../shared/models/money.ts';
import type { Page } from '../../../shared/page.ts';
import { linkTo } from '../address.ts';
import { request } from '../api.ts';
import { useLoaded } from '../loading.ts';
import { count, Table, time } from '../parts.tsx';
import { JobActions } from './job-actions.tsx';
import { Progress, Purpose, State } from './progress.tsx';

const MOST_JOBS = 200;

export function JobList(): JSX.Element {
  const { value: page } = useLoaded(
    () => request<Page<JobRecord>>('GET', '/jobs', { query: { limit: MOST_JOBS } }),
    [],
    true,
  );
  return (
    <main class="sheet">
      <h1>Jobs</h1>
      {page?.items.length === 0 ? (
        <p class="muted">
          There are no jobs yet. <code>tercet run PIPELINE INPUT...</code> starts one.
        </p>
      ) : (
        <Table columns={['Job', 'State', 'Progress', 'Cost', 'Started', 'Actions']}>
          {page?.items.map((job) => (
            <JobRow key={job.id} job={job} />
          ))}
        </Table>
      )}
    </main>
  );
}

function JobRow({ job }: { job: JobRecord }): JSX.Element {
  return (
    <tr>
      <td>
        <a href={linkTo({ job: job.id })}>{job.id}</a>
        <div class="muted">
          {job.pipeline} <Purpose job={job} />
        </div>
      </td>
      <td title={job.reason?.message}>
        <State job={job} />
      </td>
      <td>
        <Progress job={job} />
      </td>
      <td>
        {dollars(job.cost)}
        <div class="muted">{count(job.calls)} calls</div>
      </td>
      <td class="muted">{time(job.createdAt)}</td>
      <td>
        <JobActions job={job} />
      </td>
    </tr>
  );
}
