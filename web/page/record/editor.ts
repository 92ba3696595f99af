import { useMemo, useRef, useState } from 'preact/hooks';
import type { Json } from '../../../shared/json/json.ts';
import type { RowPick } from '../../../shared/matching/types.ts';
import type { ReviewError, ReviewItem } from '../../../shared/review/types.ts';
import { DOUBTFUL } from '../parts.tsx';
import { type Draft, withPick, withSplice, withValue } from './draft.ts';
import { isList, itemShape, type Row, rowsOf } from './rows.ts';
import { blank, textFor, valueFrom } from './values.ts';

/** A record under review: its draft, the selected row, and all that can be done to them. */
export interface Editor {
  draft: Draft;
  rows: Row[];
  index: number;
  row: Row;
  /** The text that the selected row's input starts with, while it has one. */
  typing: string | undefined;
  /** By pointer. */
  problems: ReadonlyMap<string, string>;
  /** Why the document is held, as far as that is about this row. */
  reasonFor(row: Row): string | undefined;
  canAdd: boolean;
  canRemove: boolean;
  select(index: number): void;
  selectOrigin(origin: string): void;
  nextDoubt(): void;
  startTyping(): void;
  type(text: string): void;
  finishTyping(): Draft;
  cancelTyping(): void;
  choose(choice: number): void;
  /** For the matched field at a pointer. */
  pick(pointer: string, pick: RowPick): void;
  clear(): void;
  addItem(): void;
  removeItem(): void;
  undo(): void;
  showProblems(problems: ReviewError['problems']): void;
}

export function useEditor(item: ReviewItem, kept: Draft | undefined): Editor {
  const [draft, setDraft] = useState<Draft>(kept ?? { data: item.data, moves: new Map() });
  const rows = useMemo(() => rowsOf(item, draft), [draft]);
  const [wanted, setWanted] = useState(() => firstToLookAt(rows, item));
  const [typing, setTyping] = useState<string>();
  const [problems, setProblems] = useState<ReadonlyMap<string, string>>(new Map());
  const typed = useRef<string | undefined>(undefined);
  const index = Math.min(wanted, rows.length - 1);
  const row = rows[index] as Row;
  const around = itemAround(row);

  /** Problems at or below the change no longer hold, or no longer point at the right item. */
  function change(next: Draft, pointer: string): Draft {
    setDraft(next);
    setProblems(new Map([...problems].filter(([at]) => !`${at}/`.startsWith(`${pointer}/`))));
    return next;
  }
  const set = (value: Json): Draft =>
    change(withValue(draft, row, value ?? (row.isRequired ? null : undefined)), row.pointer);

  function insert(list: Row, at: number, value: Json): void {
    const next = change(withSplice(draft, list, at, 0, value), list.pointer);
    const after = rowsOf(item, next);
    const added = after.findIndex(({ pointer }) => pointer === `${list.pointer}/${at}`);
    setWanted(after[added + 1]?.parent === after[added] ? added + 1 : added);
  }
  function removeItem(): void {
    if (!around?.parent) return;
    change(withSplice(draft, around.parent, Number(around.key), 1), around.parent.pointer);
    setWanted(rows.indexOf(around));
  }
  function cancelTyping(): void {
    typed.current = undefined;
    setTyping(undefined);
  }
  function finishTyping(): Draft {
    const text = typed.current;
    cancelTyping();
    return text === undefined || text === typing ? draft : set(valueFrom(text, row.shape));
  }
  function select(at: number): void {
    const next = Math.max(0, Math.min(at, rows.length - 1));
    if (next !== index) finishTyping();
    setWanted(next);
  }
  function selectNext(fits: (other: Row) => boolean, after = -1): void {
    const later = rows.findIndex((other, at) => at > after && fits(other));
    const next = later >= 0 ? later : rows.findIndex(fits);
    if (next >= 0) select(next);
  }

  return {
    ...{ draft, rows, index, row, typing, problems, select, finishTyping, cancelTyping, removeItem },
    reasonFor: ({ origin }) => item.reasons.find(({ path }) => path !== undefined && path === origin)?.message,
    canAdd: isList(row) || around !== undefined,
    canRemove: around !== undefined,
    selectOrigin: (origin) => selectNext((other) => other.origin === origin),
    nextDoubt: () => selectNext((other) => problems.has(other.pointer) || isDoubtful(other), index),
    startTyping: () => setTyping(textFor(row.value, row.shape)),
    type(text) {
      typed.current = text;
    },
    choose(at) {
      const choice = row.choices[at];
      if (!choice || choice.isTaken) return;
      if (choice.isItem) insert(row, lengthOf(row), choice.value);
      else if (choice.value === null && typeof row.key === 'number') removeItem();
      else set(choice.value);
    },
    pick(pointer, pick) {
      const place = rows.find((other) => other.pointer === pointer);
      if (place) change(withPick(finishTyping(), place, pick), pointer);
    },
    clear: () => set(null),
    addItem() {
      const [list, at] = isList(row) ? [row, lengthOf(row)] : [around?.parent, Number(around?.key) + 1];
      if (list) insert(list, at, blank(item.schema, itemShape(list.shape)));
    },
    undo: () => draft.previous && change(draft.previous, ''),
    showProblems(found) {
      // A problem below the rows, as in an object that is missing, shows at the nearest one.
      const nearest = (at: string): string =>
        rows.findLast(({ pointer }) => `${at}/`.startsWith(`${pointer}/`))?.pointer ?? '';
      const placed = new Map(found.map(({ pointer, message }) => [nearest(pointer), message]));
      setProblems(placed);
      selectNext(({ pointer }) => placed.has(pointer));
    },
  };
}

const lengthOf = ({ value }: Row): number => (Array.isArray(value) ? value.length : 0);

function itemAround(row: Row | undefined): Row | undefined {
  return !row || typeof row.key === 'number' ? row : itemAround(row.parent);
}

function isDoubtful({ isEdited, isDisputed, choices, report }: Row): boolean {
  return !isEdited && (isDisputed || choices.length > 0 || (report?.confidence ?? 1) < DOUBTFUL);
}

/** The field that it is held for, or else the least sure. */
function firstToLookAt(rows: Row[], { reasons }: ReviewItem): number {
  const named = rows.findIndex(({ origin }) => origin !== undefined && origin === reasons[0]?.path);
  if (named >= 0) return named;
  const sureness = rows.map(({ isDisputed, report }) => (isDisputed ? 0 : (report?.confidence ?? 1)));
  return sureness.indexOf(sureness.reduce((least, value) => Math.min(least, value)));
}
