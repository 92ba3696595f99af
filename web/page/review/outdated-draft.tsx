import type { JSX } from 'preact';
import { valueAt } from '../../../shared/json/pointers.ts';
import { changesBetween } from '../../../shared/review/changes.ts';
import type { ReviewDraft } from '../../../shared/review/types.ts';
import { Changes } from './changes.tsx';

interface Props {
  draft: ReviewDraft;
  isHeld: boolean;
  /** Gets the draft if it is to be applied. */
  onSettle(draft?: ReviewDraft): void;
}

/** Edits of a record that somebody else has decided, or that has changed. */
export function OutdatedDraft({ draft, isHeld, onSettle }: Props): JSX.Element {
  const { base, data, typing, note } = draft;
  const typed = typing && { path: typing.pointer, from: valueAt(base, typing.pointer) ?? null, to: typing.text };
  const changes = [...changesBetween(base, data).filter(({ path }) => path !== typed?.path), ...(typed ? [typed] : [])];
  return (
    <section class="outdated" aria-label="Your edits">
      <p role="alert">
        <b>Your edits are kept, and are not in the record.</b>{' '}
        {isHeld
          ? 'It has changed since you made them.'
          : 'The document no longer waits for review. Reopen it to apply them.'}
      </p>
      {changes.length > 0 && <Changes changes={changes} from="Was" to="Yours" />}
      {note && <p>Your note: {note}</p>}
      <div class="actions">
        {isHeld && (
          <button type="button" class="primary" onClick={() => onSettle(draft)}>
            Apply my edits
          </button>
        )}
        <button type="button" onClick={() => onSettle()}>
          Discard my edits
        </button>
      </div>
    </section>
  );
}
