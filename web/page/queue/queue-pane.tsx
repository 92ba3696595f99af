import type { JSX } from 'preact';
import type { DraftEntry, Waiting } from '../../../shared/review/types.ts';
import { address, amend, linkToDocument } from '../address.ts';
import { Choose, Search } from '../filters.tsx';
import { LongList } from '../long-list.tsx';
import { Clipped, Confidence, count, labelOf } from '../parts.tsx';
import { isOthers } from '../review/claim.ts';
import type { Queue } from './queue.ts';

interface Props {
  queue: Queue;
  /** Those that hold documents. */
  steps: string[];
  /** The open document's. */
  index: number;
}

export function QueuePane({ queue, steps, index }: Props): JSX.Element {
  const { order = 'least-sure', step } = address.use();
  const { entries = [], total, drafts } = queue;
  const held = [...new Set([...steps, ...(step ? [step] : [])])];
  return (
    <nav class="pane queue" aria-label="Queue">
      <div class="filters">
        <Search label="Search the queue" />
        <Choose
          label="Order"
          value={order}
          options={[
            ['least-sure', 'Least sure first'],
            ['oldest', 'Oldest first'],
          ]}
          onChoose={(chosen) => amend({ order: chosen, rows: undefined })}
        />
        {(held.length > 1 || step) && (
          <Choose
            label="Held at"
            value={step}
            options={[['', 'Any step'], ...held.map((name): [string, string] => [name, name])]}
            onChoose={(chosen) => amend({ step: chosen, rows: undefined })}
          />
        )}
        <span class="muted total">{count(total)} waiting</span>
      </div>
      <LongList items={entries} rowHeight={56} selected={index} attributes={{}} onNearEnd={queue.extend}>
        {(entry, at, style) => (
          <a
            key={`${entry.job} ${entry.position}`}
            class="entry"
            style={style}
            href={linkToDocument(entry.pipeline, entry.id)}
            aria-current={at === index ? 'true' : undefined}
            tabIndex={at === Math.max(0, index) ? 0 : -1}
          >
            <Clipped>{labelOf(entry)}</Clipped>
            <Remark entry={entry} hasDraft={drafts.some(({ id }) => id === entry.id)} />
            <Confidence value={entry.confidence} />
          </a>
        )}
      </LongList>
    </nav>
  );
}

function Remark({ entry: { claim, reason, disputes }, hasDraft }: { entry: Waiting; hasDraft: boolean }): JSX.Element {
  if (claim && isOthers(claim)) return <span class="remark fair">{claim.by} has it open</span>;
  if (hasDraft) return <span class="remark edited">Your draft</span>;
  return (
    <span class="remark muted" title={reason ?? undefined}>
      {disputes > 0 ? `${count(disputes)} disputed` : reason}
    </span>
  );
}

/** Edits of documents that have left the queue would otherwise be out of reach. */
export function LeftDrafts({ pipeline, drafts }: { pipeline: string; drafts: DraftEntry[] }): JSX.Element | null {
  if (drafts.length === 0) return null;
  return (
    <div class="left-drafts" role="alert">
      These no longer wait for review, and your edits of them are kept:
      {drafts.map((draft) => (
        <a key={draft.id} href={linkToDocument(pipeline, draft.id)}>
          {labelOf(draft)}
        </a>
      ))}
    </div>
  );
}
