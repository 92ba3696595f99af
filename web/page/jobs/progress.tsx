import type { JSX } from 'preact';
import type { JobRecord } from '../../../shared/jobs/job.ts';
import { count } from '../parts.tsx';

const SHARES = ['done', 'waiting', 'failed'] as const;

export function Progress({ job }: { job: JobRecord }): JSX.Element {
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

export function Purpose({ job: { purpose } }: { job: JobRecord }): JSX.Element | null {
  return purpose && <span class="tag">{purpose === 'evaluation' ? 'evaluation' : 'a reopened document'}</span>;
}

export function State({ job }: { job: JobRecord }): JSX.Element {
  const { state, reason, done, failed } = job;
  if (state === 'completed' && failed > 0) {
    return (
      <span class={`tag state ${done > 0 ? 'paused' : 'failed'}`}>
        {done > 0 ? 'completed with failures' : 'all failed'}
      </span>
    );
  }
  if (state !== 'running' || !reason) return <span class={`tag state ${state}`}>{state}</span>;
  return <span class="tag state paused">running ({reason.kind})</span>;
}
