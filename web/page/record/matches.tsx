import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { isWithin } from '../../../shared/json/pointers.ts';
import { isSameJson } from '../../../shared/json/text.ts';
import { isOpen, type MatchCandidate } from '../../../shared/matching/types.ts';
import type { DocumentView, ReviewedMatch } from '../../../shared/review/types.ts';
import { type Refusal, request } from '../api.ts';
import { useKeys } from '../keys.tsx';
import { useLoaded } from '../loading.ts';
import { Alert, Confidence } from '../parts.tsx';
import { pathOfWait, type Wait } from '../review/claim.ts';
import type { Editor } from './editor.ts';
import { said } from './inspector.tsx';
import { nameOfField, shown } from './values.ts';

type Row = Omit<MatchCandidate, 'confidence'> & { confidence?: number };

interface Matching {
  wait: Wait;
  matches: [pointer: string, match: ReviewedMatch][];
  refusal?: Refusal;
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

/** The rows that the record names. They are matched again whenever it changes. */
export function useMatches(
  view: DocumentView,
  wait: Wait | undefined,
  { draft: { data, picks } }: Editor,
): Matching | undefined {
  const { value, refusal } = useLoaded(
    async () =>
      wait &&
      view.matches &&
      request<DocumentView['matches']>('POST', `${pathOfWait(wait)}/matches`, { body: { data, picks } }),
    [data, picks],
  );
  return wait && view.matches && { wait, matches: Object.entries(value ?? view.matches), refusal };
}

export function MatchList({ matching: { matches }, editor }: { matching: Matching; editor: Editor }): JSX.Element {
  return (
    <section class="matches" aria-label="Matches">
      {matches.map(([pointer, match]) => (
        <button
          key={pointer}
          type="button"
          data-match={pointer}
          aria-pressed={isWithin(editor.row.pointer, pointer)}
          onClick={() => editor.select(editor.rows.find((row) => row.pointer === pointer))}
        >
          <span class="name">{nameOfField(pointer)}</span>
          <span class="value">
            {said(match.candidates.find(({ key }) => isSameJson(key, match.key))?.values ?? {})}
          </span>
          <span class={`tag ${isOpen(match) ? 'failed' : 'completed'}`}>{STATUS_WORDS[match.status]}</span>
        </button>
      ))}
    </section>
  );
}

/** The candidates for the match that the selected field belongs to, and a search of its table. */
export function Picker({ matching, editor }: { matching: Matching; editor: Editor }): JSX.Element | null {
  const [pointer, match] = matching.matches.findLast(([at]) => isWithin(editor.row.pointer, at)) ?? [];
  if (pointer === undefined || !match) return null;
  if (match.status === 'pending')
    return <p class="muted">Its row can be chosen once the field that it depends on has one.</p>;
  return <Candidates key={pointer} {...{ pointer, match, matching, editor }} />;
}

function Candidates(props: { pointer: string; match: ReviewedMatch; matching: Matching; editor: Editor }): JSX.Element {
  const { pointer, match, matching, editor } = props;
  const { data, picks } = editor.draft;
  const input = useRef<HTMLInputElement>(null);
  useKeys({ 'Alt+s': () => input.current?.focus() });
  const [query, setQuery] = useState('');
  const search = async (): Promise<Row[] | undefined> =>
    query.trim() === ''
      ? undefined
      : request('POST', `${pathOfWait(matching.wait)}/search`, { body: { data, picks, pointer, query } });
  const { value: found, refusal = matching.refusal } = useLoaded(search, [query]);
  const rows: Row[] = found ?? match.candidates;
  return (
    <>
      <div class="actions">
        <input
          ref={input}
          type="search"
          aria-label="Search the table"
          placeholder="Search the table"
          value={query}
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
        {match.canCreate && (
          <button type="button" aria-pressed={match.status === 'new'} onClick={() => editor.pick(pointer, 'create')}>
            Create a row
          </button>
        )}
        {match.canBeEmpty && (
          <button type="button" aria-pressed={match.status === 'empty'} onClick={() => editor.pick(pointer, null)}>
            No row
          </button>
        )}
      </div>
      <Alert>{refusal?.message}</Alert>
      {rows.map(({ key, values, confidence }) => (
        <button
          key={shown(key)}
          type="button"
          class="choice"
          aria-pressed={isSameJson(key, match.key)}
          onClick={() => editor.pick(pointer, key)}
        >
          <span class="said">{said(values)}</span>
          <span class="muted">
            {Object.entries(key)
              .map(([name, part]) => `${name} ${shown(part)}`)
              .join(', ')}
          </span>
          <Confidence value={confidence || null} />
        </button>
      ))}
      {rows.length === 0 && <p class="muted">{found ? 'No row has that.' : 'No row is like it.'}</p>}
    </>
  );
}
