import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DocumentView } from '../../../shared/review/types.ts';
import { type DocumentName, pathOf, request } from '../api.ts';
import { Alert } from '../parts.tsx';

/** What can be done with a document that does not wait. */
export function EndedBar({
  name,
  view,
  onChanged,
}: {
  name: DocumentName;
  view: DocumentView;
  onChanged(): void;
}): JSX.Element {
  const { status, error, data } = view;
  const [state, setState] = useState<{ isBusy?: boolean; fault?: string }>({});
  const button = (route: string, label: string): JSX.Element => (
    <button
      type="button"
      disabled={state.isBusy}
      onClick={() => {
        setState({ isBusy: true });
        request('POST', `${pathOf(name)}/${route}`).then(onChanged, ({ message }: Error) =>
          setState({ fault: message }),
        );
      }}
    >
      {label}
    </button>
  );
  const canRetry = status === 'cancelled' || (status === 'failed' && error?.kind !== 'rejected');
  return (
    <footer class="decision">
      <Alert>{state.fault}</Alert>
      <div class="actions">
        <span class="muted">{status === 'pending' ? 'It is being worked on.' : 'It does not wait for review.'}</span>
        {canRetry && button('retry', 'Retry')}
        {status !== 'pending' &&
          (data !== null || view.parts || error?.kind === 'rejected') &&
          button('reopen', 'Reopen')}
      </div>
    </footer>
  );
}
