import { useEffect, useRef, useState } from 'preact/hooks';
import type { Json } from '../../../shared/json/json.ts';
import { isSameValue } from '../../../shared/review/decisions.ts';
import type { ReviewDraft } from '../../../shared/review/types.ts';
import { dismiss } from '../notices.tsx';
import { draftFrom } from './draft.ts';

/** A draft with the steps that have led to it. */
export interface Undoable {
  draft: ReviewDraft;
  /** Also with the changes since the last drawing. */
  latest(): ReviewDraft;
  /** A step that can be undone. */
  change(draft: ReviewDraft): void;
  /** For text that has an undo of its own. */
  amend(part: Pick<ReviewDraft, 'typing' | 'note'>): void;
  canUndo: boolean;
  canRedo: boolean;
  undo(): void;
  redo(): void;
}

/** @param kept is one step, so an undo leads back to the models' record. */
export function useUndoable(
  base: Json,
  kept: ReviewDraft | undefined,
  onChange: (draft: ReviewDraft | null) => void,
): Undoable {
  const [draft, setDraft] = useState(() => kept ?? draftFrom(base));
  const latest = useRef(draft);
  const { past, future } = useRef({
    past: kept ? [{ ...kept, data: base, picks: undefined }] : ([] as ReviewDraft[]),
    future: [] as ReviewDraft[],
  }).current;
  // Its button would undo something of the next document.
  useEffect(() => () => dismiss('edit'), []);

  function put(next: ReviewDraft): void {
    latest.current = next;
    setDraft(next);
    onChange(next.typing || next.note || next.picks || !isSameValue(next.data, base) ? next : null);
  }
  function step(from: ReviewDraft[], to: ReviewDraft[]): void {
    const { typing, note } = latest.current;
    const next = typing ? latest.current : from.pop();
    if (!next) return;
    if (!typing) to.push(latest.current);
    dismiss('edit');
    put({ ...next, note, typing: undefined });
  }
  return {
    draft,
    latest: () => latest.current,
    change(next) {
      past.push(latest.current);
      future.length = 0;
      put(next);
    },
    amend: (part) => put({ ...latest.current, ...part }),
    canUndo: past.length > 0 || draft.typing !== undefined,
    canRedo: future.length > 0 && !draft.typing,
    undo: () => step(past, future),
    redo: () => step(future, past),
  };
}
