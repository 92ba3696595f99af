import type { ComponentChildren, JSX } from 'preact';
import { isObject, type Json } from '../../../shared/json/json.ts';
import { leafPointers, valueAt } from '../../../shared/json/pointers.ts';
import { ALT, Keys } from '../keys.tsx';
import { Confidence } from '../parts.tsx';
import type { Editor } from './editor.ts';
import type { Choice, Row } from './rows.ts';
import { described, isAbsent, nameOfField, shown } from './values.ts';

const MOST_CHOICES = 50;
const LONGEST_SHOWN = 2000;
/** A longer value may be cut in its cell. */
const LONGEST_IN_CELL = 16;

/** The selected field in full: what is wrong with it, and what each model said. */
export function Inspector({ editor, children }: { editor: Editor; children: ComponentChildren }): JSX.Element {
  const { row, problems, isLocked } = editor;
  const { value, isGroup, isEdited, report, choices } = row;
  const whole = isGroup || isAbsent(value) ? '' : shown(value);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls.
    <section class="inspector scroller" aria-label="Selected field" tabIndex={0}>
      <header>
        <h3>{nameOfField(row.pointer)}</h3>
        <span class="muted">{[described(row.shape), row.shape.description].filter(Boolean).join(' · ')}</span>
        <div class="actions">
          {!isLocked && (
            <button type="button" onClick={() => editor.type(editor.draft.typing?.text)}>
              {isGroup ? 'Edit as JSON' : 'Edit'}
            </button>
          )}
          {editor.canAdd && (
            <button type="button" title={`${ALT} A`} onClick={editor.addItem}>
              Add item
            </button>
          )}
          {editor.canRemove && (
            <button type="button" title={`${ALT} R`} onClick={editor.removeItem}>
              Remove item
            </button>
          )}
        </div>
      </header>
      {problems.has(row.pointer) && <p class="bad">{problems.get(row.pointer)}</p>}
      {editor.reasonFor(row) && <p class="fair">{editor.reasonFor(row)}</p>}
      {whole.length > LONGEST_IN_CELL && !choices.some(({ isTaken }) => isTaken) && <p class="whole">{whole}</p>}
      {children}
      {choices.slice(0, MOST_CHOICES).map((choice, at) => (
        <ChoiceButton key={at} choice={choice} number={at + 1} onTake={() => editor.choose(at)} />
      ))}
      {report && !isEdited && (
        <p class="support muted">
          <Confidence value={report.confidence} /> {supportText(report)}
        </p>
      )}
    </section>
  );
}

function supportText({ votes, of, evidence, edited }: NonNullable<Row['report']>): string {
  const place = evidence?.cell
    ? `in the cell ${evidence.cell}`
    : evidence?.page
      ? `on page ${evidence.page}`
      : 'in the document';
  const source = edited ? 'A reviewer has given it.' : `${votes} of ${of} answers agree.`;
  return `${source} ${evidence ? `Found ${place}.` : 'Not found in the document.'}`;
}

function ChoiceButton({ choice, number, onTake }: { choice: Choice; number: number; onTake: () => void }): JSX.Element {
  const { value, models, isItem, isTaken } = choice;
  const tally = [...new Set(models)].map((name) => ({ name, times: models.filter((other) => other === name).length }));
  return (
    <button type="button" class="choice" aria-pressed={isTaken} onClick={onTake}>
      {number <= 9 && <Keys>{`${ALT} ${number}`}</Keys>}
      {isItem && <span class="muted">{isTaken ? 'added' : 'add'}</span>}
      <span class={value === null ? 'said muted' : 'said'}>
        {value === null ? 'left out' : said(value).slice(0, LONGEST_SHOWN)}
      </span>
      {tally.map(({ name, times }) => (
        <span key={name} class="tag">
          {times > 1 ? `${name} ×${times}` : name}
        </span>
      ))}
    </button>
  );
}

/** An object as the cells of its line. */
export function said(value: Json): string {
  if (!isObject(value)) return shown(value);
  return leafPointers(value)
    .flatMap((pointer) => valueAt(value, pointer) ?? [])
    .map(shown)
    .join(' · ');
}
