import type { JSX } from 'preact';
import { groupBy } from '../../../shared/lists.ts';
import type { DocumentView } from '../../../shared/review/types.ts';
import { linkToDocument } from '../address.ts';
import { nameOfField } from '../record/values.ts';

interface Props {
  view: DocumentView;
  pipeline: string;
  onField(pointer: string): void;
}

/** Why a document is held or has failed, and what else its reviewer should know first. */
export function Reasons({ view: { reasons, error, warnings, parts, parent }, pipeline, onField }: Props): JSX.Element {
  const link = (id: string): JSX.Element => (
    <a key={id} href={linkToDocument(pipeline, id)}>
      {id}
    </a>
  );
  return (
    <>
      {reasons.length > 0 && (
        <ul class="reasons" aria-label="Why it is held">
          {[...groupBy(reasons, ({ message }) => message)].map(([message, all]) => (
            <li key={message}>
              <span>{message}</span>
              {all.map(({ path }) =>
                path ? (
                  <button key={path} type="button" onClick={() => onField(path)}>
                    {nameOfField(path)}
                  </button>
                ) : null,
              )}
            </li>
          ))}
        </ul>
      )}
      {error && <p class="bad">{error.message}</p>}
      {[...new Set(warnings)].map((warning) => (
        <p key={warning} class="fair">
          {warning}
        </p>
      ))}
      {parts && <p class="links">Its parts: {parts.map(link)}</p>}
      {parent && <p class="links">A part of {link(parent)}</p>}
    </>
  );
}
