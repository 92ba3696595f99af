import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Hint } from '../keys.tsx';
import type { Editor } from './editor.ts';
import type { Choice, Row } from './rows.ts';
import { described, isAbsent, shown } from './values.ts';

const MOST_CHOICES = 50;
const LONGEST_SHOWN = 2000;

/** The selected field in full: its value or its input, what is wrong with it, and what each model said. */
export function Inspector({ editor }: { editor: Editor }): JSX.Element {
  const { row, typing, problems } = editor;
  return (
    <section class="inspector" aria-label="Selected field">
      <header>
        <code>{row.pointer.slice(1) || 'record'}</code>
        <span class="muted">{[described(row.shape), row.shape.description].filter(Boolean).join(' · ')}</span>
      </header>
      {problems.has(row.pointer) && <p class="bad">{problems.get(row.pointer)}</p>}
      {editor.reasonFor(row) && <p class="fair">{editor.reasonFor(row)}</p>}
      {typing === undefined ? <Value row={row} onOpen={editor.startTyping} /> : <Input editor={editor} />}
      {row.choices.slice(0, MOST_CHOICES).map((choice, at) => (
        <ChoiceButton key={at} choice={choice} number={at + 1} onTake={() => editor.choose(at)} />
      ))}
      {row.report && !row.isEdited && <p class="muted">{supportText(row.report)}</p>}
      <div class="actions">
        {editor.canAdd && (
          <button type="button" onClick={editor.addItem}>
            Add item <kbd>+</kbd>
          </button>
        )}
        {editor.canRemove && (
          <button type="button" onClick={editor.removeItem}>
            Remove item <kbd>−</kbd>
          </button>
        )}
      </div>
    </section>
  );
}

function supportText({ votes, of, evidence }: NonNullable<Row['report']>): string {
  const place = evidence?.page ? `on page ${evidence.page}` : 'in the document';
  return `${votes} of ${of} answers agree. ${evidence ? `Found ${place}.` : 'Not found in the document.'}`;
}

function Value({ row: { value, isGroup }, onOpen }: { row: Row; onOpen: () => void }): JSX.Element {
  return (
    <button type="button" class="current" onClick={onOpen}>
      {isGroup || isAbsent(value) ? (
        <span class="muted">{isGroup ? 'Edit as JSON' : 'No value'}</span>
      ) : (
        <span>{shown(value)}</span>
      )}
      <kbd>↵</kbd>
    </button>
  );
}

function Input({ editor }: { editor: Editor }): JSX.Element {
  const input = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    input.current?.focus();
    input.current?.select();
  }, []);
  function press(event: KeyboardEvent): void {
    if (event.isComposing || event.shiftKey || event.ctrlKey || event.metaKey) return;
    if (event.key === 'Enter') editor.finishTyping();
    else if (event.key === 'Escape') editor.cancelTyping();
    else return;
    event.preventDefault();
  }
  return (
    <>
      <textarea
        ref={input}
        aria-label="Value"
        spellcheck={false}
        defaultValue={editor.typing}
        onInput={(event) => editor.type(event.currentTarget.value)}
        onKeyDown={press}
        onBlur={editor.finishTyping}
      />
      <p>
        <Hint keys={['↵']}>keep</Hint>
        <Hint keys={['Esc']}>drop</Hint>
        <Hint keys={['⇧ ↵']}>new line</Hint>
      </p>
    </>
  );
}

function ChoiceButton({ choice, number, onTake }: { choice: Choice; number: number; onTake: () => void }): JSX.Element {
  const { value, models, isItem, isTaken } = choice;
  const tally = [...new Set(models)].map((name) => ({ name, times: models.filter((other) => other === name).length }));
  return (
    <button type="button" class="choice" aria-pressed={isTaken} onClick={onTake}>
      {number <= 9 && <kbd>{number}</kbd>}
      {isItem && <span class="muted">{isTaken ? 'added' : 'add'}</span>}
      <span class={value === null ? 'said muted' : 'said'}>
        {value === null ? 'left out' : shown(value).slice(0, LONGEST_SHOWN)}
      </span>
      {tally.map(({ name, times }) => (
        <span key={name} class="tag">
          {times > 1 ? `${name} ×${times}` : name}
        </span>
      ))}
    </button>
  );
}
