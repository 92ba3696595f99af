import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isSameJson } from '../../../shared/json/text.ts';
import { isOpen, type MatchCandidate, type RowPick } from '../../../shared/matching/types.ts';
import type { ReviewDecision, ReviewedMatch, ReviewItem } from '../../../shared/review/types.ts';
import { Alert, Confidence } from '../parts.tsx';
import { request, useLoaded } from '../requests.ts';
import { picksAmong } from './draft.ts';
import type { Editor } from './editor.ts';
import { shown } from './values.ts';

type Row = Omit<MatchCandidate, 'confidence'> & { confidence?: number };

/** What the server needs to match the record as the reviewer has it. */
interface Asking {
  of: { job: string; position: number };
  draft: Pick<ReviewDecision, 'data' | 'picks'>;
}

const STATUS_WORDS: Record<ReviewedMatch['status'], string> = {
  linked: 'linked',
  new: 'a new row',
  created: 'a new row',
  empty: 'no row',
  unsure: 'unsure',
  missing: 'not found',
  conflict: 'in conflict',
  pending: 'waits for another field',
};

/** The rows that the record names. They are matched again whenever it changes, and one at a time shows its candidates. */
export function MatchesView({ job, item, editor }: { job: string; item: ReviewItem; editor: Editor }): JSX.Element {
  const { draft, rows, row } = editor;
  const asking: Asking = {
    of: { job, position: item.position },
    draft: { data: draft.data, picks: picksAmong(rows, draft) },
  };
  const { value, refusal } = useLoaded(
    () => request<ReviewItem['matches']>('matches', asking.of, asking.draft),
    [draft],
  );
  const matches = Object.entries(value ?? item.matches ?? {});
  const around = matches.findLast(([pointer]) => `${row.pointer}/`.startsWith(`${pointer}/`));
  const [opened] = around ?? matches.find(([, match]) => isOpen(match)) ?? [];
  return (
    <section class="matches" aria-label="Matches">
      <Alert>{refusal?.message}</Alert>
      {matches.map(([pointer, match]) => (
        <div key={pointer} class="match" data-match={pointer}>
          <header>
            <button type="button" onClick={() => editor.select(rows.findIndex((other) => other.pointer === pointer))}>
              <code>{pointer.slice(1)}</code>
            </button>
            <span class="said">{textOf(match.candidates.find(({ key }) => isSameJson(key, match.key)))}</span>
            <span class={`tag ${isOpen(match) ? 'failed' : 'completed'}`}>{STATUS_WORDS[match.status]}</span>
          </header>
          {pointer === opened && match.status !== 'pending' && (
            <Picker pointer={pointer} match={match} asking={asking} onPick={(pick) => editor.pick(pointer, pick)} />
          )}
        </div>
      ))}
    </section>
  );
}

interface PickerProps {
  pointer: string;
  match: ReviewedMatch;
  asking: Asking;
  onPick: (pick: RowPick) => void;
}

function Picker({ pointer, match, asking, onPick }: PickerProps): JSX.Element {
  const [query, setQuery] = useState('');
  const search = async (): Promise<Row[] | undefined> =>
    query.trim() === '' ? undefined : request<Row[]>('search', asking.of, { ...asking.draft, pointer, query });
  const { value: found, refusal } = useLoaded(search, [query]);
  const rows: Row[] = found ?? match.candidates;
  return (
    <>
      <div class="actions">
        <input
          type="search"
          aria-label="Search the table"
          placeholder="Search the table"
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
        {match.canCreate && (
          <button type="button" class="choice" aria-pressed={match.status === 'new'} onClick={() => onPick('create')}>
            Create a row
          </button>
        )}
        {match.canBeEmpty && (
          <button type="button" class="choice" aria-pressed={match.status === 'empty'} onClick={() => onPick(null)}>
            No row
          </button>
        )}
      </div>
      <Alert>{refusal?.message}</Alert>
      {rows.map((row) => (
        <button
          key={shown(row.key)}
          type="button"
          class="choice"
          aria-pressed={isSameJson(row.key, match.key)}
          onClick={() => onPick(row.key)}
        >
          <span class="said">{textOf(row)}</span>
          <span class="muted">
            {Object.entries(row.key)
              .map(([name, part]) => `${name} ${shown(part)}`)
              .join(', ')}
          </span>
          <Confidence value={row.confidence || null} />
        </button>
      ))}
      {rows.length === 0 && <p class="muted">{found ? 'No row has that.' : 'No row is like it.'}</p>}
    </>
  );
}

function textOf(row: Row | undefined): string {
  return Object.values(row?.values ?? {})
    .flatMap((value) => (value === null ? [] : shown(value)))
    .join(' · ');
}
