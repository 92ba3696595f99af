import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { DocumentName } from '../api.ts';
import { POLL_MS, useLoaded } from '../loading.ts';
import { Alert } from '../parts.tsx';
import { Review } from './review.tsx';
import { loadView } from './views.ts';

interface Props {
  name: DocumentName;
  onDecided(): Promise<void>;
  /** Stands before the document's title. */
  children: ComponentChildren;
}

/** A document as it is now. It is shown anew whenever it has moved on. */
export function Opened({ name, onDecided, children }: Props): JSX.Element {
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((last) => last + 1);
  const loaded = useLoaded(() => loadView(name), [round]);
  const { value: view, refusal } = loaded;
  useEffect(() => {
    const timer = view?.status === 'pending' || refusal?.isUnsure ? setTimeout(reload, POLL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [loaded]);

  if (view && refusal?.status !== 404) {
    const state = [view.status, view.job, view.hold?.position, view.hold?.version].join(' ');
    return (
      <Review key={state} name={name} view={view} onChanged={reload} onDecided={onDecided}>
        {children}
      </Review>
    );
  }
  return (
    <section class="pane original" aria-label="Document" aria-busy={!refusal}>
      <header>{children}</header>
      <Alert>{refusal?.message}</Alert>
    </section>
  );
}
