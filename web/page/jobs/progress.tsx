import type { JSX } from 'preact';
import type { JobSummary } from '../../api.ts';
import { count } from '../parts.tsx';

const SHARES = ['done', 'waiting', 'failed'] as const;

export function Progress({ job }: { job: JobSummary }): JSX.Element {
  return (
    <div class="progress">
      <div class="bar">
        {SHARES.map((share) => (
          <span key={share} class={share} style={{ width: `${(100 * job[share]) / (job.total || 1)}%` }} />
        ))}
      </div>
      <span>
        {count(job.done)} of {count(job.total)} done
        {job.waiting > 0 && <span class="fair"> · {count(job.waiting)} to review</span>}
        {job.failed > 0 && <span class="bad"> · {count(job.failed)} failed</span>}
      </span>
    </div>
  );
}

export function State({ job }: { job: JobSummary }): JSX.Element {
  const { state, reason } = job;
  if (state !== 'running' || !reason) return <span class={`tag state ${state}`}>{state}</span>;
  return <span class="tag state paused">running ({reason.kind})</span>;
}
