import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { Evidence } from '../../../shared/evidence/evidence.ts';
import { overlaps } from '../../../shared/evidence/spans.ts';
import type { ReviewItem } from '../../../shared/review/types.ts';
import type { Row } from '../record/rows.ts';
import { type Mark, type Passage, passagesOf, runsOf } from './passages.ts';

const MOST_OCCURRENCES = 5;

interface Props {
  item: ReviewItem;
  row: Row;
  onPick: (pointer: string) => void;
}

export function DocumentView({ item, row, onPick }: Props): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const passages = useMemo(() => passagesOf(item), [item]);
  const evidence = useMemo(() => new Evidence(item.text), [item]);
  const lit = useMemo(() => marksOf(row, evidence), [row]);
  useLayoutEffect(() => {
    const mark = frame.current?.querySelector('.selected') ?? frame.current?.querySelector('.candidate');
    mark?.scrollIntoView({ block: 'center' });
  }, [row.origin]);

  function pick({ target }: Event): void {
    const { pointer } = (target as HTMLElement).dataset;
    if (pointer !== undefined) onPick(pointer);
  }
  return (
    <section class="pane document" aria-label="Document" onPointerUp={pick}>
      <header>
        <h2>{item.id}</h2>
        <span class="muted">held at {item.step}</span>
      </header>
      <div class="scroller" ref={frame}>
        {item.warnings.map((warning) => (
          <p key={warning} class="warning">
            {warning}
          </p>
        ))}
        <div class="paper">
          {passages.map((passage) => (
            <PassageView
              key={passage.start}
              text={item.text}
              passage={passage}
              lit={lit.filter((mark) => overlaps(mark, passage))}
            />
          ))}
          {passages.length === 0 && <span class="muted">This document has no text to show.</span>}
        </div>
      </div>
    </section>
  );
}

/** The vote found the winner's evidence. Where its rivals stand, or a value that was typed, is looked for here. */
function marksOf({ choices, report, value, isEdited }: Row, evidence: Evidence): Mark[] {
  const find = (sought: Row['value'], kind: Mark['kind']): Mark[] =>
    evidence
      .find(sought ?? null)
      .spots.slice(0, MOST_OCCURRENCES)
      .map((span) => ({ ...span, kind }));
  const rivals = choices.flatMap((choice) => (choice.isTaken ? [] : find(choice.value, 'candidate')));
  if (isEdited) return [...rivals, ...find(value, 'selected')];
  return report?.evidence ? [...rivals, { ...report.evidence, kind: 'selected' }] : rivals;
}

function PassageView({ text, passage, lit }: { text: string; passage: Passage; lit: Mark[] }): JSX.Element {
  return useMemo(
    () => (
      <>
        {passage.heading && <h3>{passage.heading}</h3>}
        <div class={lit.length > 0 ? 'passage lit' : 'passage'} dir="auto">
          {runsOf(passage, [...passage.marks, ...lit]).map(({ start, end, mark }) =>
            mark ? (
              <mark key={start} class={mark.kind} data-pointer={mark.pointer}>
                {text.slice(start, end)}
              </mark>
            ) : (
              text.slice(start, end)
            ),
          )}
        </div>
      </>
    ),
    [passage, JSON.stringify(lit)],
  );
}
