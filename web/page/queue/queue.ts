import { useState } from 'preact/hooks';
import type { Page } from '../../../shared/page.ts';
import type { DraftEntry, Waiting } from '../../../shared/review/types.ts';
import { address, amend } from '../address.ts';
import { path, type Refusal, request } from '../api.ts';
import { useLoaded } from '../loading.ts';

const ROWS = { step: 100, atOnce: 1000 };

export interface Queue {
  /** Undefined until the first page is in. */
  entries?: Waiting[];
  total: number;
  drafts: DraftEntry[];
  refusal?: Refusal;
  extend(): void;
  /** Takes a decided document out at once. */
  drop(id: string): void;
}

type Read = Page<Waiting> & { total: number };

/** The queue as far as it was scrolled, by the address's filters. It follows what others do. */
export function useQueue(pipeline: string, job: string | undefined): Queue {
  const { order = 'least-sure', search, step, rows: written } = address.use();
  const rows = Number(written) || ROWS.step;
  const [dropped, setDropped] = useState<{ id: string; at: number }[]>([]);
  const { value, refusal } = useLoaded(
    async () => {
      const began = performance.now();
      const [queue, drafts] = await Promise.all([
        readRows({ pipeline, job, order, search, step }, rows),
        request<DraftEntry[]>('GET', path`/pipelines/${pipeline}/drafts`),
      ]);
      return { ...queue, drafts, began };
    },
    [order, search, step, rows],
    true,
  );
  // A later reading is the truth: the document may be back, undone or at another step.
  const recent = dropped.filter(({ at }) => at > (value?.began ?? 0));
  const entries = value?.items.filter((entry) => !recent.some(({ id }) => id === entry.id));
  return {
    entries,
    total: value && entries ? value.total - (value.items.length - entries.length) : 0,
    drafts: value?.drafts ?? [],
    refusal,
    extend: () => value?.next && value.items.length >= rows && amend({ rows: String(rows + ROWS.step) }),
    drop: (id) => setDropped([...recent, { id, at: performance.now() }]),
  };
}

async function readRows(filter: Record<string, string | undefined>, rows: number): Promise<Read> {
  let queue: Read = { items: [], total: 0 };
  do {
    const query = { ...filter, after: queue.next, limit: Math.min(ROWS.atOnce, rows - queue.items.length) };
    const page = await request<Read>('GET', '/reviews', { query });
    queue = { ...page, items: [...queue.items, ...page.items] };
  } while (queue.next && queue.items.length < rows);
  return queue;
}
