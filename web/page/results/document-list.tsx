import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Result } from '../../../shared/jobs/results.ts';
import type { Page } from '../../../shared/page.ts';
import { address, amend, linkTo } from '../address.ts';
import { path, request } from '../api.ts';
import { Choose, Search } from '../filters.tsx';
import { useLoaded } from '../loading.ts';
import { Alert, Confidence, labelOf, Table } from '../parts.tsx';

const PAGE = 50;
const STATUSES = ['completed', 'waiting', 'pending', 'failed', 'rejected', 'skipped', 'cancelled'];

export function DocumentList({ pipeline }: { pipeline: string }): JSX.Element {
  const { status, search } = address.use();
  return (
    <main class="sheet">
      <h1>Documents of {pipeline}</h1>
      <div class="filters">
        <Search label="Search ids and file names" />
        <Choose
          label="Status"
          value={status}
          options={[['', 'Any status'], ...STATUSES.map((one): [string, string] => [one, one])]}
          onChoose={(chosen) => amend({ status: chosen })}
        />
      </div>
      <Results
        key={`${status} ${search}`}
        pipeline={pipeline}
        route={path`/pipelines/${pipeline}/documents`}
        query={{ status, search }}
      />
    </main>
  );
}

interface ResultsProps {
  pipeline: string;
  route: string;
  query: Record<string, string | boolean | undefined>;
  /** They are read again when it changes. */
  revision?: number;
}

/** Result lines, a page at a time. */
export function Results({ pipeline, route, query, revision }: ResultsProps): JSX.Element {
  const [cursors, setCursors] = useState<string[]>([]);
  const [isMoving, setMoving] = useState(false);
  const { value: page, refusal } = useLoaded(
    () =>
      request<Page<Result & { name?: string }>>('GET', route, {
        query: { ...query, after: cursors.at(-1), limit: PAGE },
      }),
    [cursors, revision, isMoving],
    isMoving,
  );
  useEffect(() => setMoving(page?.items.some(({ status }) => status === 'pending') ?? false), [page]);
  const next = page?.next;
  return (
    <>
      <Alert>{refusal?.message}</Alert>
      {page?.items.length === 0 && <p class="muted">There are no such documents.</p>}
      {page && page.items.length > 0 && (
        <Table columns={['Document', 'Status', 'Confidence', 'Remark']}>
          {page.items.map((line) => (
            <tr key={line.id}>
              <td>
                <a href={linkTo({ pipeline, document: line.id })}>{labelOf(line)}</a>
              </td>
              <td>
                <Status {...line} />
              </td>
              <td>
                <Confidence value={line.confidence} />
              </td>
              <td>
                {line.error?.step && <span class="muted">at {line.error.step}: </span>}
                {line.error?.message ?? line.held?.reasons[0]?.message ?? line.warnings[0]}
              </td>
            </tr>
          ))}
        </Table>
      )}
      <div class="actions">
        {cursors.length > 0 && (
          <button type="button" onClick={() => setCursors(cursors.slice(0, -1))}>
            Previous
          </button>
        )}
        {next !== undefined && next !== cursors.at(-1) && (
          <button type="button" onClick={() => setCursors([...cursors, next])}>
            Next
          </button>
        )}
      </div>
    </>
  );
}

export function Status({ status, error }: Pick<Result, 'status' | 'error'>): JSX.Element {
  return <span class={`tag ${status}`}>{error?.kind === 'rejected' ? 'rejected' : status}</span>;
}
