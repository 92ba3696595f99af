import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { QueueEntry, ReviewItem } from '../../../shared/review/types.ts';
import type { JobSummary } from '../../api.ts';
import { useKeys } from '../keys.tsx';
import { LongList } from '../long-list.tsx';
import { Alert, Confidence, count } from '../parts.tsx';
import { request, useLoaded } from '../requests.ts';
import { KeyGuide } from './key-guide.tsx';
import { useQueue } from './queue.ts';
import { Review } from './review.tsx';
import { unsaved } from './unsaved.ts';

/** The queue beside the open document. That one stays open when the queue changes, whoever decides it meanwhile. */
export function ReviewScreen({ job }: { job: JobSummary }): JSX.Element {
  const { entries, total, refusal, extend, drop } = useQueue(job);
  const [open, setOpen] = useState<QueueEntry>();
  const index = entries?.findIndex(({ position }) => position === open?.position) ?? -1;
  const goTo = (at: number): void => setOpen(entries?.[Math.max(0, at)] ?? open);
  useLayoutEffect(() => {
    if (!open) goTo(0);
  });
  useKeys({ ArrowLeft: () => goTo(index - 1), ArrowRight: () => goTo(index + 1) });

  function moveOn(from: number): void {
    drop(from);
    // The reviewer may have gone elsewhere while the decision was on its way.
    setOpen((now) => (now?.position === from ? (entries?.[index + 1] ?? entries?.[index - 1]) : now));
  }

  if (!open) {
    return (
      <main class="empty">
        <Alert>{refusal?.message}</Alert>
        {entries?.length === 0 && (
          <>
            <h2>Nothing waits for review</h2>
            <p class="muted">
              {job.state === 'running'
                ? 'Documents show here as a review step holds them.'
                : `The job is ${job.state}.`}
            </p>
          </>
        )}
      </main>
    );
  }
  return (
    <>
      <Alert>{refusal?.message}</Alert>
      <main class="review-screen">
        <nav class="pane queue">
          <header>
            <h2>Queue</h2>
            <span class="muted">{count(total)}, least sure first</span>
          </header>
          <LongList
            label="Queue"
            items={entries ?? []}
            rowHeight={58}
            selected={index}
            onSelect={goTo}
            onNearEnd={extend}
          >
            {(entry) => <Entry entry={entry} />}
          </LongList>
        </nav>
        <Opened key={`${open.position} ${open.step}`} job={job.id} position={open.position} onDone={moveOn} />
      </main>
      <KeyGuide />
    </>
  );
}

function Entry({ entry: { id, confidence, disputes } }: { entry: QueueEntry }): JSX.Element {
  return (
    <div class="entry" title={id}>
      <b>{id}</b>
      <span class="muted">{disputes === 0 ? 'no dispute' : `${count(disputes)} disputed`}</span>
      <Confidence value={confidence} />
    </div>
  );
}

function Opened(props: { job: string; position: number; onDone: (position: number) => void }): JSX.Element {
  const { job, position, onDone } = props;
  // Edits go on with the version that they began on, so that the server can tell if they are stale.
  const { value: item, refusal } = useLoaded(
    async () => unsaved.get(job, position)?.item ?? request<ReviewItem>('item', { job, position }),
    [],
  );
  // It may have gone on by itself, on the answer that was just given for the same spelling.
  useLayoutEffect(() => void (refusal?.reason === 'stale' && onDone(position)), [refusal]);
  if (item) return <Review job={job} item={item} onDone={() => onDone(position)} />;
  return (
    <section class="pane">
      <Alert>{refusal?.message}</Alert>
    </section>
  );
}
