import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isSameValue } from '../../../shared/review/decisions.ts';
import type { ReviewDraft } from '../../../shared/review/types.ts';
import type { DocumentName } from '../api.ts';
import { useKeys } from '../keys.tsx';
import { OriginalPane } from '../original/original-pane.tsx';
import { Confidence } from '../parts.tsx';
import { rebased } from '../record/draft.ts';
import { useEditor } from '../record/editor.ts';
import { RecordView } from '../record/record-view.tsx';
import { Status } from '../results/document-list.tsx';
import { Splitter } from '../splitter.tsx';
import { Boundaries } from './boundaries.tsx';
import { useClaim } from './claim.ts';
import { DecisionBar } from './decision-bar.tsx';
import { draftOf, saveDraft } from './drafts.ts';
import { Duplicate } from './duplicate.tsx';
import { EndedBar } from './ended-bar.tsx';
import { History } from './history.tsx';
import { OutdatedDraft } from './outdated-draft.tsx';
import { Reasons } from './reasons.tsx';
import type { Viewed } from './views.ts';

interface Props {
  name: DocumentName;
  view: Viewed;
  /** The view is out of date. */
  onChanged(): void;
  onDecided(): Promise<void>;
  children: ComponentChildren;
}

/** One document beside its record. */
export function Review({ name, view, onChanged, onDecided, children }: Props): JSX.Element {
  const { job, hold } = view;
  const wait = hold && job !== null ? { job, position: hold.position } : undefined;
  const [kept] = useState(() => draftOf(name, view.draft, view.askedAt));
  const fits = wait !== undefined && isSameValue(kept?.base, view.data);
  // Nothing else is edited until its owner has said what becomes of it.
  const [outdated, setOutdated] = useState(fits ? undefined : kept);
  const [isSending, setSending] = useState(false);
  const editor = useEditor(view, {
    kept: fits ? kept : undefined,
    isLocked: !wait || outdated !== undefined || isSending,
    onChange: (draft) => saveDraft(name, draft),
  });
  const standing = useClaim(wait, onChanged);
  const [page, setPage] = useState<number>();
  useKeys({ 'Mod+z': editor.undo, 'Mod+y': editor.redo, 'Mod+Shift+z': editor.redo });

  function settle(draft?: ReviewDraft): void {
    setOutdated(undefined);
    if (draft) editor.restore(rebased(draft, view.data));
    else saveDraft(name, null);
  }

  return (
    <>
      <OriginalPane name={name} view={view} editor={editor} page={page} onPage={setPage}>
        {children}
      </OriginalPane>
      <Splitter name="record" usual={40} side="right" />
      <section class="pane record" aria-label="Record">
        <header>
          <h2>{hold?.isBundle ? 'Parts' : 'Record'}</h2>
          {hold ? <span class="muted wide-only">held at {hold.step}</span> : <Status {...view} />}
          <Confidence value={view.confidence} />
          <div class="actions">
            {wait && (
              <>
                <button type="button" disabled={!editor.canUndo} onClick={editor.undo}>
                  Undo edit
                </button>
                <button type="button" disabled={!editor.canRedo} onClick={editor.redo}>
                  Redo
                </button>
              </>
            )}
            <History name={name} />
          </div>
        </header>
        <div class="lead">
          <Reasons view={view} pipeline={name.pipeline} onField={editor.selectOrigin} />
          {outdated && <OutdatedDraft draft={outdated} isHeld={wait !== undefined} onSettle={settle} />}
          {view.duplicateOf && <Duplicate pipeline={name.pipeline} other={view.duplicateOf} data={editor.draft.data} />}
        </div>
        {hold?.isBundle ? (
          <Boundaries name={name} view={view} editor={editor} shown={page} onShow={setPage} />
        ) : (
          <RecordView view={view} wait={wait} editor={editor} />
        )}
        {wait && hold ? (
          <DecisionBar
            {...{ name, view, editor, standing, isSending, onChanged, onDecided }}
            wait={{ ...wait, version: hold.version }}
            onSending={setSending}
          />
        ) : (
          <EndedBar name={name} view={view} onChanged={onChanged} />
        )}
      </section>
    </>
  );
}
