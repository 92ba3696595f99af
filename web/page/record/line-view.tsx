// biome-ignore-all lint/a11y/useSemanticElements: The rows of a table element cannot be drawn only where they are in view.
// biome-ignore-all lint/a11y/useFocusableInteractive: The grid has the focus, and names its active cell.
// biome-ignore-all lint/a11y/useKeyWithClickEvents: The grid's keys do the same.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Confidence, count } from '../parts.tsx';
import { type Editor, isDoubtful } from './editor.ts';
import { type Line, labelOfCell } from './lines.ts';
import type { Row } from './rows.ts';
import { isAbsent, isNumeric, nameOfField, shown } from './values.ts';

/** The id of the selected cell. */
export const SELECTED = 'selected-cell';
const INDENT_PX = 14;
/** In pixels, and as shares of what is left. */
const COLUMNS = { item: [44, 0], text: [130, 3], other: [84, 1] };

interface Props {
  editor: Editor;
  line: Line;
  index: number;
  style: Record<string, string>;
  /** The index of its cell that is selected. */
  selected: number | undefined;
  onTab(way: number): void;
}

export function LineView({ editor, line: { kind, cells }, index, style, selected, onTab }: Props): JSX.Element {
  const [first] = cells as [Row];
  const cellOf = (row: Row, at: number): JSX.Element => (
    <div
      key={row.pointer}
      id={at === selected ? SELECTED : undefined}
      role="gridcell"
      aria-selected={at === selected}
      class={`cell ${stateOf(editor, row) ?? ''} ${isNumeric(row.shape) ? 'numeric' : ''}`}
      data-pointer={row.pointer}
      onClick={({ detail }) => detail < 2 && editor.select(row)}
      onDblClick={() => editor.draft.typing || editor.type()}
    >
      {kind === 'field' ? <Field editor={editor} row={row} /> : <Cell editor={editor} row={row} isItem={at === 0} />}
      {at === selected && editor.draft.typing && <Input editor={editor} onTab={onTab} />}
    </div>
  );
  const widths = cells.map(
    ({ shape }, at) => COLUMNS[at === 0 ? 'item' : shape.kind === 'string' && !shape.format ? 'text' : 'other'],
  );
  const columns = kind !== 'field' && {
    gridTemplateColumns: widths.map(([least, share]) => `minmax(${least}px, ${share}fr)`).join(' '),
    minWidth: `${widths.reduce((sum, [least = 0]) => sum + least, 0)}px`,
  };
  return (
    <div
      role="row"
      aria-rowindex={index + 1}
      class={`line ${kind} ${first.isGroup ? 'group' : ''}`}
      style={{ ...style, ...columns }}
    >
      {kind === 'head'
        ? cells.map((cell) => (
            <div key={cell.pointer} role="columnheader" class={isNumeric(cell.shape) ? 'cell numeric' : 'cell'}>
              <span class="value">{labelOfCell(cell, first)}</span>
            </div>
          ))
        : cells.map(cellOf)}
    </div>
  );
}

function problemOf(editor: Editor, row: Row): string | undefined {
  const isMistyped = isNumeric(row.shape) && typeof row.value === 'string';
  const reason = row.isEdited || row.isDisputed ? undefined : editor.reasonFor(row);
  return editor.problems.get(row.pointer) ?? (isMistyped ? 'expected a number' : reason);
}

function stateOf(editor: Editor, row: Row): string | undefined {
  if (problemOf(editor, row) !== undefined) return 'faulty';
  if (row.isEdited && !(row.isGroup && row.origin !== undefined)) return row.origin === undefined ? 'added' : 'edited';
  return row.isDisputed ? 'disputed' : isDoubtful(row) ? 'doubtful' : undefined;
}

function Value({ row: { value, isGroup } }: { row: Row }): JSX.Element {
  if (!isGroup && !isAbsent(value)) return <span class="value">{shown(value)}</span>;
  return (
    <span class="value muted">{Array.isArray(value) ? `${count(value.length)} in all` : isAbsent(value) && '—'}</span>
  );
}

function Field({ editor, row }: { editor: Editor; row: Row }): JSX.Element {
  const { key, depth, report, parent } = row;
  const [problem, state] = [problemOf(editor, row), stateOf(editor, row)];
  const votes = report ? `${report.votes} of ${report.of}` : 'models differ';
  return (
    <>
      <span class="name" style={{ paddingLeft: `${Math.max(0, depth - 1) * INDENT_PX}px` }}>
        {typeof key === 'number'
          ? `#${key + 1}`
          : typeof parent?.key === 'number' && row.isGroup
            ? `#${parent.key + 1} ${key}`
            : key}
      </span>
      <Value row={row} />
      {problem !== undefined && <span class="problem">{problem}</span>}
      {problem === undefined && state && <span class={`tag ${state}`}>{state === 'doubtful' ? votes : state}</span>}
      {problem === undefined && !row.isEdited && <Confidence value={report?.confidence ?? null} />}
    </>
  );
}

/** A table has no room for words, so they are in the inspector. */
function Cell({ editor, row, isItem }: { editor: Editor; row: Row; isItem: boolean }): JSX.Element {
  const state = stateOf(editor, row);
  return (
    <>
      {isItem ? <span class="value muted">{Number(row.key) + 1}</span> : <Value row={row} />}
      {state && (
        <span
          class="sign"
          role="img"
          aria-label={problemOf(editor, row) ?? state}
          title={problemOf(editor, row) ?? state}
        >
          {{ faulty: '!', disputed: '≠', doubtful: '?' }[state] ?? '✎'}
        </span>
      )}
    </>
  );
}

/** It stays open without the focus. Closing it on a click elsewhere would move what is being clicked. */
function Input({ editor, onTab }: Pick<Props, 'editor' | 'onTab'>): JSX.Element {
  const input = useRef<HTMLTextAreaElement>(null);
  const { typing } = editor.draft;
  const text = typing?.text ?? '';
  useLayoutEffect(() => {
    if (document.activeElement === input.current) return;
    input.current?.focus();
    input.current?.setSelectionRange(text.length, text.length);
  }, [typing]);
  function press(event: KeyboardEvent): void {
    if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Tab') onTab(event.shiftKey ? -1 : 1);
    else if (event.key === 'Enter' && !event.shiftKey) editor.finishTyping();
    else if (event.key === 'Escape') editor.cancelTyping();
    else return;
    event.preventDefault();
  }
  return (
    <textarea
      ref={input}
      aria-label={`Value of ${nameOfField(editor.row.pointer)}`}
      spellcheck={false}
      rows={Math.min(10, text.split('\n').length)}
      value={text}
      onInput={({ currentTarget }) => editor.type(currentTarget.value)}
      onKeyDown={press}
    />
  );
}
