import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { JobRecord } from '../../../shared/jobs/job.ts';
import type { Waiting } from '../../../shared/review/types.ts';
import { address, amend } from '../address.ts';
import { useKeys } from '../keys.tsx';
import { Alert, count } from '../parts.tsx';
import { claim, isOthers } from '../review/claim.ts';
import { undoLastDecision } from '../review/decisions.ts';
import { Opened } from '../review/opened.tsx';
import { loadAhead } from '../review/views.ts';
import { Splitter } from '../splitter.tsx';
import { useQueue } from './queue.ts';
import { LeftDrafts, QueuePane } from './queue-pane.tsx';

/** The open document's own page comes first. */
const AHEAD_MS = 200;

interface Props {
  pipeline: string;
  /** Default: all of the pipeline's. */
  job?: JobRecord;
  steps: string[];
}

/** The queue beside the open document. That one stays open when the queue changes, whoever decides it meanwhile. */
export function ReviewScreen({ pipeline, job, steps }: Props): JSX.Element {
  const { document: open } = address.use();
  const queue = useQueue(pipeline, job?.id);
  const { entries = [] } = queue;
  const index = entries.findIndex(({ id }) => id === open);
  /** Where the open document stands, or stood before it left. */
  const place = useRef(0);
  if (index >= 0) place.current = index;
  const free = (some: Waiting[]): Waiting[] =>
    some.filter((one) => one.id !== open && !(one.claim && isOthers(one.claim)));
  const [before, after] = [free(entries.slice(0, place.current)), free(entries.slice(place.current))];
  const [showsQueue, setShowsQueue] = useState(false);

  /** Opens the first that nobody else has, unless the reviewer has gone elsewhere meanwhile. */
  async function openFirstOf(candidates: Waiting[], otherwise: string | undefined): Promise<void> {
    const isStillHere = (): boolean => address.value.document === open && address.value.pipeline === pipeline;
    for (const entry of candidates) {
      const standing = await claim(entry).catch(({ status }) => (status === 409 ? 'decided' : undefined));
      if (!isStillHere()) return;
      if (standing !== 'decided' && !(standing && isOthers(standing))) return amend({ document: entry.id });
    }
    if (isStillHere() && otherwise !== open) amend({ document: otherwise });
  }
  function moveOn(): Promise<void> {
    if (open) queue.drop(open);
    return openFirstOf([...after, ...before], undefined);
  }
  const next = after[0] ?? before[0];
  useLayoutEffect(() => void (open || openFirstOf(free(entries), undefined)), [open, !open && queue.entries?.[0]]);
  useLayoutEffect(() => setShowsQueue(false), [open]);
  useEffect(() => {
    const timer = setTimeout(() => open && next && loadAhead(next), AHEAD_MS);
    return () => clearTimeout(timer);
  }, [open, next?.id]);
  useKeys({
    'Alt+ArrowDown': () => openFirstOf(after, open),
    'Alt+ArrowUp': () => openFirstOf(before.toReversed(), open),
    'Alt+u': undoLastDecision,
  });

  return (
    <>
      <Alert>{queue.refusal?.status !== 0 && queue.refusal?.message}</Alert>
      <LeftDrafts pipeline={pipeline} drafts={queue.drafts.filter(({ id, isWaiting }) => !isWaiting && id !== open)} />
      <main class={showsQueue || !open ? 'review-screen shows-queue' : 'review-screen'}>
        <h1 class="unseen">Review of {pipeline}</h1>
        <QueuePane queue={queue} steps={steps} index={index} />
        <Splitter name="queue" usual={18} side="left" />
        {open ? (
          <Opened key={open} name={{ pipeline, id: open }} onDecided={moveOn}>
            <button
              type="button"
              class="narrow-only"
              aria-expanded={showsQueue}
              onClick={() => setShowsQueue(!showsQueue)}
            >
              Queue
            </button>
          </Opened>
        ) : (
          queue.entries && !next && <NothingFree total={queue.total} job={job} />
        )}
      </main>
    </>
  );
}

function NothingFree({ total, job }: { total: number; job?: JobRecord }): JSX.Element {
  const { search, step } = address.use();
  const nothing = search || step ? 'Nothing that waits fits the filters' : 'Nothing waits for review';
  return (
    <div class="empty">
      <h2>{total > 0 ? `Others have the ${count(total)} that ${total === 1 ? 'waits' : 'wait'}` : nothing}</h2>
      <p class="muted">
        {job && job.state !== 'running' && job.state !== 'waiting'
          ? `The job is ${job.state}.`
          : 'The next document opens here as soon as there is one.'}
      </p>
    </div>
  );
}
