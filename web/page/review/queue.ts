import { useState } from 'preact/hooks';
import type { QueueEntry, QueuePage } from '../../../shared/review/types.ts';
import type { JobSummary, Refusal } from '../../api.ts';
import { request, useLoaded } from '../requests.ts';

interface Queue {
  /** Undefined until the first page is in. */
  entries?: QueueEntry[];
  total: number;
  refusal?: Refusal;
  extend: () => void;
  /** Takes a decided document out at once. */
  drop: (position: number) => void;
}

/** The queue as far as it was scrolled. It is read again whenever the job's counts change. */
export function useQueue(job: JobSummary): Queue {
  const [pages, setPages] = useState(1);
  const [dropped, setDropped] = useState<{ from?: QueuePage; positions: number[] }>({ positions: [] });
  const { value, refusal } = useLoaded(
    () => readPages(job.id, pages),
    [pages, dropped, job.state, job.waiting, job.done, job.failed],
  );
  // A later reading is the truth: the document may be back, at another review step.
  const gone = dropped.from === value ? dropped.positions : [];
  return {
    entries: value?.items.filter(({ position }) => !gone.includes(position)),
    total: (value?.total ?? 0) - gone.length,
    refusal,
    extend: () => value?.next && setPages(pages + 1),
    drop: (position) => setDropped({ from: value, positions: [...gone, position] }),
  };
}

async function readPages(job: string, pages: number): Promise<QueuePage> {
  let queue = await request<QueuePage>('queue', { job });
  for (let read = 1; read < pages && queue.next; read++) {
    const page = await request<QueuePage>('queue', { job, after: queue.next });
    queue = { ...page, items: [...queue.items, ...page.items] };
  }
  return queue;
}
