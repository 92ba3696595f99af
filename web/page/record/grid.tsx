import type { JSX } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import { useKeys } from '../keys.tsx';
import { LongList, wasJustClicked } from '../long-list.tsx';
import type { Editor } from './editor.ts';
import { LineView, SELECTED } from './line-view.tsx';
import { linesOf, placeOf } from './lines.ts';
import type { Row } from './rows.ts';
import { nameOfField } from './values.ts';

const ROW_HEIGHT = 32;
const PAGE_LINES = 12;
const GRID = 'fields';

const focusGrid = (): void => document.getElementById(GRID)?.focus({ preventScroll: true });

/** The record's fields, and its lists as tables. As in a spreadsheet, typing replaces the selected value. */
export function Grid({ editor }: { editor: Editor }): JSX.Element {
  const { rows, row, select, draft } = editor;
  const lines = useMemo(() => linesOf(rows[0] as Row), [rows]);
  const [line, cell] = useMemo(() => placeOf(lines, row), [lines, row]);
  useLayoutEffect(() => {
    if (!draft.typing && !document.activeElement?.matches('input, select, button')) focusGrid();
  }, [draft.typing === undefined]);
  useLayoutEffect(() => {
    const [grid, selected] = [GRID, SELECTED].map((id) => document.getElementById(id));
    if (grid && !wasJustClicked(grid)) selected?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [row.pointer]);

  function moveBy(distance: number): void {
    const wanted = Math.max(0, Math.min(lines.length - 1, line + distance));
    const { kind, cells = [] } = lines[lines[wanted]?.kind === 'head' ? wanted + Math.sign(distance) : wanted] ?? {};
    const column = lines[line]?.kind === 'item' ? cell : 1;
    select(cells[kind === 'item' ? Math.min(column, cells.length - 1) : 0]);
  }
  function moveToValue(way: number): void {
    const values = lines
      .flatMap(({ kind, cells }) => (kind === 'head' ? [] : cells))
      .filter((one) => !one.isGroup || one === row);
    editor.finishTyping();
    select(values[values.indexOf(row) + way]);
  }
  const clear = (): void => editor.set(null, `Cleared ${nameOfField(row.pointer)}.`);
  useKeys(
    {
      ArrowUp: () => moveBy(-1),
      ArrowDown: () => moveBy(1),
      ArrowLeft: () => select(lines[line]?.cells[cell - 1]),
      ArrowRight: () => select(lines[line]?.cells[cell + 1]),
      PageUp: () => moveBy(-PAGE_LINES),
      PageDown: () => moveBy(PAGE_LINES),
      Home: () => moveBy(-Infinity),
      End: () => moveBy(Infinity),
      Enter: () => editor.type(draft.typing?.text),
      Backspace: clear,
      Delete: clear,
      'Alt+n': editor.nextDoubt,
      'Alt+a': editor.addItem,
      'Alt+r': editor.removeItem,
      ...Object.fromEntries([...'123456789'].map((digit, at) => [`Alt+${digit}`, () => editor.choose(at)])),
    },
    // A stray key must not replace a whole list.
    (character) => row.isGroup || editor.type((draft.typing?.text ?? '') + character),
  );

  const attributes = {
    id: GRID,
    role: 'grid',
    tabIndex: 0,
    'aria-label': 'Fields',
    'aria-rowcount': lines.length,
    'aria-readonly': editor.isLocked,
    'aria-activedescendant': SELECTED,
  };
  return (
    <LongList items={lines} rowHeight={ROW_HEIGHT} selected={line} attributes={attributes}>
      {(one, at, style) => (
        <LineView
          key={`${one.kind} ${one.cells[0]?.pointer}`}
          {...{ editor, style, line: one, index: at, onTab: moveToValue }}
          selected={at === line ? cell : undefined}
        />
      )}
    </LongList>
  );
}
