import type { JSX } from 'preact';
import type { Json } from '../../../shared/json/json.ts';
import type { Change } from '../../../shared/review/changes.ts';
import { Table } from '../parts.tsx';
import { nameOfField, shown } from '../record/values.ts';

const MOST_ROWS = 200;

/** Two values of each of some fields. */
export function Changes({ changes, from, to }: { changes: Change[]; from: string; to: string }): JSX.Element {
  const text = (value: Json): string => (value === null ? '—' : shown(value));
  return (
    <div class="changes">
      <Table columns={['Field', from, to]}>
        {changes.slice(0, MOST_ROWS).map((change) => (
          <tr key={change.path} class={text(change.from) === text(change.to) ? '' : 'differs'}>
            <td>{nameOfField(change.path)}</td>
            <td>{text(change.from)}</td>
            <td>{text(change.to)}</td>
          </tr>
        ))}
      </Table>
      {changes.length > MOST_ROWS && <p class="muted">And {changes.length - MOST_ROWS} more.</p>}
    </div>
  );
}
