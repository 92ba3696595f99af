import type { JSX } from 'preact';
import { useKeys } from '../keys.tsx';
import { LongList } from '../long-list.tsx';
import { Confidence, count } from '../parts.tsx';
import type { Editor } from './editor.ts';
import { Inspector } from './inspector.tsx';
import type { Row } from './rows.ts';
import { isAbsent, shown } from './values.ts';

const PAGE_ROWS = 15;
const INDENT_PX = 14;

export function RecordView({ editor }: { editor: Editor }): JSX.Element {
  const { rows, index, problems, select } = editor;
  useKeys({
    ArrowUp: () => select(index - 1),
    ArrowDown: () => select(index + 1),
    PageUp: () => select(index - PAGE_ROWS),
    PageDown: () => select(index + PAGE_ROWS),
    Home: () => select(0),
    End: () => select(rows.length),
    n: editor.nextDoubt,
    Enter: editor.startTyping,
    Backspace: editor.clear,
    Delete: editor.clear,
    '+': editor.addItem,
    '-': editor.removeItem,
    u: editor.undo,
    'Mod+z': editor.undo,
    ...Object.fromEntries([...'123456789'].map((digit, at) => [digit, () => editor.choose(at)])),
  });
  return (
    <>
      <LongList label="Fields" items={rows} rowHeight={30} selected={index} onSelect={select}>
        {(row) => (
          <Line
            row={row}
            problem={problems.get(row.pointer) ?? (row.isEdited || row.isDisputed ? undefined : editor.reasonFor(row))}
            onOpen={editor.startTyping}
          />
        )}
      </LongList>
      <Inspector editor={editor} />
    </>
  );
}

function Line({ row, problem, onOpen }: { row: Row; problem?: string; onOpen: () => void }): JSX.Element {
  const { key, value, isGroup, depth, pointer } = row;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: Enter does the same.
    <div class={isGroup && depth > 0 ? 'line group' : 'line'} data-pointer={pointer} onDblClick={onOpen}>
      <span class="name" style={{ paddingLeft: `${depth * INDENT_PX}px` }}>
        {typeof key === 'number' ? `#${key + 1}` : key}
      </span>
      {isGroup || isAbsent(value) ? (
        <span class="value muted">{Array.isArray(value) ? `${count(value.length)} in all` : !isGroup && '—'}</span>
      ) : (
        <span class="value">{shown(value)}</span>
      )}
      {problem === undefined ? <RowStatus row={row} /> : <span class="problem">{problem}</span>}
    </div>
  );
}

function RowStatus({ row }: { row: Row }): JSX.Element {
  const { isEdited, isGroup, isDisputed, report, choices, origin } = row;
  if (isEdited && !(isGroup && origin !== undefined)) {
    return <span class="tag edited">{origin === undefined ? 'added' : 'edited'}</span>;
  }
  return (
    <>
      {isDisputed && <span class="tag failed">disputed</span>}
      {!isDisputed && choices.length > 0 && (
        <span class="tag waiting">{report ? `${report.votes} of ${report.of}` : 'models differ'}</span>
      )}
      <Confidence value={report?.confidence ?? null} />
    </>
  );
}
