import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type DocumentEvent, describeEvent } from '../../../shared/document-events.ts';
import { linkTo } from '../address.ts';
import { type DocumentName, pathOf, request } from '../api.ts';
import { useLoaded } from '../loading.ts';
import { Alert, Dialog, time } from '../parts.tsx';
import { Changes } from './changes.tsx';

export function History({ name }: { name: DocumentName }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const link = new URL(linkTo({ pipeline: name.pipeline, document: name.id }), location.href).href;
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        History
      </button>
      {isOpen && (
        <Dialog title={`History of ${name.id}`} onClose={() => setOpen(false)}>
          <label>
            Its link
            <input readOnly value={link} onFocus={({ currentTarget }) => currentTarget.select()} />
          </label>
          <Events name={name} />
        </Dialog>
      )}
    </>
  );
}

function Events({ name }: { name: DocumentName }): JSX.Element {
  const { value: events = [], refusal } = useLoaded(
    () => request<DocumentEvent[]>('GET', `${pathOf(name)}/history`),
    [],
  );
  return (
    <>
      <Alert>{refusal?.message}</Alert>
      <ol class="history">
        {events.map((event, at) => (
          <li key={at}>
            <span class="muted">
              {time(event.at)}
              {event.version !== null && `, version ${event.version}`}
            </span>
            <p>{describeEvent(event)}</p>
            {event.type === 'decision' && event.changes && <Changes changes={event.changes} from="Was" to="Became" />}
          </li>
        ))}
      </ol>
    </>
  );
}
