import { useMemo, useRef, useState } from 'preact/hooks';
import { isObject, type Json } from '../../../shared/json/json.ts';
import { isWithin, valueAt } from '../../../shared/json/pointers.ts';
import type { RowPick } from '../../../shared/matching/types.ts';
import { isSameValue } from '../../../shared/review/decisions.ts';
import type { DocumentView, ReviewDraft, ReviewError } from '../../../shared/review/types.ts';
import { dismiss, notify } from '../notices.tsx';
import { DOUBTFUL } from '../parts.tsx';
import { replaced, withData } from './draft.ts';
import { firstToLookAt, isList, itemShape, type Row, rowsOf } from './rows.ts';
import { type Undoable, useUndoable } from './undoable.ts';
import { blank, isAbsent, nameOfField, textFor, valueFrom } from './values.ts';

/** A record under review: its draft, the selected row, and all that can be done to them. */
export interface Editor extends Pick<Undoable, 'draft' | 'canUndo' | 'canRedo' | 'undo' | 'redo'> {
  isLocked: boolean;
  rows: Row[];
  row: Row;
  /** By pointer. */
  problems: ReadonlyMap<string, string>;
  /** Why the document is held, as far as that is about this row. */
  reasonFor(row: Row): string | undefined;
  canAdd: boolean;
  canRemove: boolean;
  select(row: Row | undefined): void;
  selectOrigin(origin: string): void;
  nextDoubt(): void;
  /** Opens the selected row's box, with its value or this text. */
  type(text?: string): void;
  finishTyping(): ReviewDraft;
  cancelTyping(): void;
  /** Sets the selected row, and says what has happened if that may not have been meant. */
  set(value: Json, notice?: string): void;
  choose(choice: number): void;
  /** For the matched field at a pointer. */
  pick(pointer: string, pick: RowPick): void;
  addItem(): void;
  removeItem(): void;
  replace(data: Json): void;
  restore(draft: ReviewDraft): void;
  setNote(note: string): void;
  showProblems(problems: ReviewError['problems']): void;
}

interface Options {
  kept: ReviewDraft | undefined;
  isLocked: boolean;
  /** Gets null when nothing is left of the edits. */
  onChange(draft: ReviewDraft | null): void;
}

export function useEditor(view: DocumentView, { kept, isLocked, onChange }: Options): Editor {
  const { draft, latest, amend, change, ...history } = useUndoable(view.data, kept, onChange);
  const rows = useMemo(() => rowsOf(view, draft.data), [draft.data]);
  const [wanted, setWanted] = useState(() => firstToLookAt(rows, view).pointer);
  const [problems, setProblems] = useState<ReadonlyMap<string, string>>(new Map());
  const nearest = (pointer: string): Row => rows.findLast((one) => isWithin(pointer, one.pointer)) as Row;
  const selected = draft.typing?.pointer ?? wanted;
  const row = useMemo(() => nearest(selected), [rows, selected]);
  const around = itemAround(row);
  const self = useRef<Editor>(null);

  /** Problems at, above or below the change no longer hold, or no longer point at the right item. */
  function edit(next: ReviewDraft, pointer: string, notice?: string): void {
    change(next);
    setProblems((all) => new Map([...all].filter(([at]) => !isWithin(at, pointer) && !isWithin(pointer, at))));
    if (notice) notify('edit', { text: notice, actions: [{ label: 'Undo', act: () => self.current?.undo() }] });
    else dismiss('edit');
  }
  function set(value: Json, notice?: string, at = row): void {
    const data = value === null && isAbsent(at.value) ? latest().data : dataWith(view, latest().data, at, value);
    if (isSameValue(data, latest().data)) cancelTyping();
    else edit(withData(latest(), data), at.pointer, notice);
  }
  function splice(list: Row, at: number, removed: number, added: Json[], notice?: string): void {
    const items = valueAt(finishTyping().data, list.pointer);
    const next = (Array.isArray(items) ? items : []).toSpliced(at, removed, ...added);
    set(next, notice, list);
    const [item = null] = added;
    const place = next.length === 0 ? list.pointer : `${list.pointer}/${Math.min(at, next.length - 1)}`;
    const { shape } = list.children[0] ?? { shape: itemShape(list.shape) };
    const first = isObject(item) && shape.kind === 'object' ? shape.fields[0]?.name : undefined;
    setWanted(first === undefined ? place : `${place}/${first}`);
  }
  function removeItem(): void {
    if (around?.parent) splice(around.parent, Number(around.key), 1, [], `Removed ${nameOfField(around.pointer)}.`);
  }
  function cancelTyping(): void {
    if (latest().typing) amend({ typing: undefined });
  }
  function finishTyping(): ReviewDraft {
    const { typing } = latest();
    if (typing) setWanted(typing.pointer);
    if (typing?.text === textFor(row.value, row.shape)) cancelTyping();
    else if (typing) set(valueFrom(typing.text, row.shape));
    return latest();
  }
  function select(next: Row | undefined): void {
    if (!next || next === row) return;
    finishTyping();
    setWanted(next.pointer);
  }
  function selectNext(fits: (other: Row) => boolean, after = -1): void {
    select(rows.find((other, at) => at > after && fits(other)) ?? rows.find(fits));
  }

  const edits = {
    ...{ set, removeItem, undo: history.undo, redo: history.redo },
    type: (text = textFor(row.value, row.shape)) => amend({ typing: { pointer: row.pointer, text } }),
    choose(at: number) {
      const choice = row.choices[at];
      if (!choice || choice.isTaken) cancelTyping();
      else if (choice.isItem) splice(row, row.children.length, 0, [choice.value]);
      else if (choice.value === null && typeof row.key === 'number') removeItem();
      else set(choice.value);
    },
    pick(pointer: string, pick: RowPick) {
      const finished = finishTyping();
      edit({ ...finished, picks: { ...finished.picks, [pointer]: pick } }, pointer);
    },
    addItem() {
      const [list, at] = isList(row) ? [row, row.children.length] : [around?.parent, Number(around?.key) + 1];
      if (list) splice(list, at, 0, [blank(view.schema, itemShape(list.shape))]);
    },
    replace: (data: Json) => edit(withData(latest(), data), ''),
    setNote: (note: string) => amend({ note: note || undefined }),
  };
  self.current = {
    ...{ draft, isLocked, rows, row, problems, select, finishTyping, cancelTyping, restore: change },
    ...(isLocked
      ? (Object.fromEntries(Object.keys(edits).map((name) => [name, () => {}])) as unknown as typeof edits)
      : edits),
    canUndo: !isLocked && history.canUndo,
    canRedo: !isLocked && history.canRedo,
    canAdd: !isLocked && (isList(row) || around !== undefined),
    canRemove: !isLocked && around !== undefined,
    reasonFor: ({ origin, pointer }) =>
      draft.picks && pointer in draft.picks
        ? undefined
        : view.reasons.find(({ path }) => path !== undefined && path === origin)?.message,
    selectOrigin: (path) => select(rows.findLast(({ origin }) => origin !== undefined && isWithin(path, origin))),
    nextDoubt: () => selectNext((other) => problems.has(other.pointer) || isDoubtful(other), rows.indexOf(row)),
    showProblems(found) {
      // A problem below the rows shows at the nearest one.
      const placed = new Map(found.map(({ pointer, message }) => [nearest(pointer).pointer, message]));
      setProblems(placed);
      if (found[0]) setWanted(nearest(found[0].pointer).pointer);
    },
  };
  return self.current;
}

/** An absent object comes into being with its first value. */
function dataWith(view: DocumentView, data: Json, { pointer, parent, isRequired }: Row, value: Json): Json {
  const isMissing = parent && value !== null && isAbsent(valueAt(data, parent.pointer));
  const around = isMissing ? dataWith(view, data, parent, blank(view.schema, parent.shape)) : data;
  return replaced(around, pointer, value ?? (isRequired ? null : undefined));
}

function itemAround(row: Row | undefined): Row | undefined {
  return !row || typeof row.key === 'number' ? row : itemAround(row.parent);
}

export function isDoubtful({ isEdited, isDisputed, choices, report }: Row): boolean {
  return !isEdited && (isDisputed || choices.length > 0 || (report?.confidence ?? 1) < DOUBTFUL);
}
