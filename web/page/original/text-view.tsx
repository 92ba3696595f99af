import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { overlaps } from '../../../shared/evidence/spans.ts';
import type { Reading } from '../../../shared/review/types.ts';
import { wasJustClicked } from '../long-list.tsx';
import type { Mark } from './marks.ts';
import { type Passage, passagesOf, runsOf } from './passages.ts';

interface Props {
  reading: Reading;
  /** That of all fields. */
  evidence: Mark[];
  /** Those of the selected field. */
  marks: Mark[];
  /** The offset to bring into view. */
  focus: number | undefined;
  onField(pointer: string): void;
}

export function TextView({ reading, evidence, marks, focus, onField }: Props): JSX.Element {
  const frame = useRef<HTMLElement>(null);
  const passages = useMemo(() => passagesOf(reading, evidence), [reading]);
  const isFocused = ({ start, end }: Passage): boolean => focus !== undefined && start <= focus && focus < end;
  useLayoutEffect(() => {
    if (!frame.current || wasJustClicked(frame.current)) return;
    const target = frame.current.querySelector(`[data-start="${focus}"]`) ?? frame.current.querySelector('.focused');
    target?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [focus]);

  function pick({ target }: Event): void {
    const { pointer } = (target as HTMLElement).dataset;
    if (pointer !== undefined && getSelection()?.isCollapsed) onField(pointer);
  }
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls.
    <section class="scroller" aria-label="Text" tabIndex={0} ref={frame} onPointerUp={pick}>
      <div class="paper">
        {passages.map((passage) => (
          <PassageView
            key={passage.start}
            text={reading.text}
            passage={passage}
            isFocused={isFocused(passage)}
            lit={marks.filter((mark) => overlaps(mark, passage))}
          />
        ))}
        {passages.length === 0 && <span class="muted">This document has no text to show.</span>}
      </div>
    </section>
  );
}

function PassageView(props: { text: string; passage: Passage; isFocused: boolean; lit: Mark[] }): JSX.Element {
  const { text, passage, isFocused, lit } = props;
  return useMemo(
    () => (
      <>
        {passage.heading && <h3>{passage.heading}</h3>}
        <div
          class={`passage ${passage.isTable ? 'table' : ''} ${isFocused ? 'focused' : ''}`}
          style={{ containIntrinsicHeight: `auto ${text.slice(passage.start, passage.end - 1).split('\n').length}lh` }}
          dir="auto"
        >
          {runsOf(passage, [...passage.marks, ...lit]).map(({ start, end, mark }) =>
            mark ? (
              <mark key={start} class={mark.kind} data-pointer={mark.pointer} data-start={start}>
                {text.slice(start, end)}
              </mark>
            ) : (
              text.slice(start, end)
            ),
          )}
        </div>
      </>
    ),
    [passage, isFocused, JSON.stringify(lit)],
  );
}
