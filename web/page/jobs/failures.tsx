import type { JSX } from 'preact';
import type { FailedDocument, JobSummary } from '../../api.ts';
import { Alert, count } from '../parts.tsx';
import { request, useLoaded } from '../requests.ts';

export function Failures({ job }: { job: JobSummary }): JSX.Element {
  const { value: failures, refusal } = useLoaded(
    () => request<FailedDocument[]>('failures', { job: job.id }),
    [job.failed],
  );
  return (
    <main class="sheet">
      <h1>Failed documents</h1>
      <Alert>{refusal?.message}</Alert>
      <table>
        <thead>
          <tr>
            <th>Document</th>
            <th>Step</th>
            <th>Error</th>
          </tr>
        </thead>
        <tbody>
          {failures?.map(({ id, error }) => (
            <tr key={id}>
              <td>{id}</td>
              <td>{error?.step}</td>
              <td>
                <span class="tag failed">{error?.kind}</span> {error?.message}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {failures && failures.length < job.failed && (
        <p class="muted">
          The first {failures.length} of {count(job.failed)}. <code>tercet results {job.id} --failed</code> has all.
        </p>
      )}
    </main>
  );
}
