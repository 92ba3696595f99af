import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Box, Word } from '../../../shared/evidence/boxes.ts';
import { wasJustClicked } from '../long-list.tsx';
import type { PageImage } from './images.ts';
import type { Mark } from './marks.ts';
import { wordsIn } from './words.ts';

interface Props {
  image: PageImage;
  /** Those on this page, with their boxes. */
  marks: Mark[];
  /** It is brought into view. */
  main: Mark | undefined;
  /** None where they cannot be taken. */
  words: Word[];
  /** 1 fills the pane's width. */
  zoom: number;
  quarterTurns: number;
  onWords(words: Word[]): void;
}

type Point = [x: number, y: number];

/** A page's image with boxes over it. Its words can be taken by a click or a drag. */
export function PageView({
  image: { url, aspect, of },
  marks,
  main,
  words,
  zoom,
  quarterTurns,
  onWords,
}: Props): JSX.Element {
  const frame = useRef<HTMLElement>(null);
  const [pointer, setPointer] = useState<{ at: Point; from?: Point }>();
  useLayoutEffect(() => {
    if (!frame.current || wasJustClicked(frame.current)) return;
    const box = frame.current.querySelector('.main');
    if (box) box.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [url, main?.start, zoom, quarterTurns]);

  // Offsets are within the page as it was before it was turned.
  function pointOf({ offsetX, offsetY, currentTarget }: PointerEvent): Point {
    const { clientWidth, clientHeight } = currentTarget as Element;
    return [offsetX / clientWidth, offsetY / clientHeight];
  }
  function release(event: PointerEvent): void {
    const taken = pointer?.from ? wordsIn(words, between(pointer.from, pointOf(event))) : [];
    setPointer(undefined);
    if (taken.length > 0) onWords(taken);
  }
  const area = pointer && between(pointer.from ?? pointer.at, pointer.at);
  const touched = area ? wordsIn(words, area) : [];
  const isSideways = quarterTurns % 2 === 1;

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls.
    <section class="scroller" aria-label="Page" tabIndex={0} ref={frame}>
      <div class="sheet-of-paper" style={{ width: `${100 * zoom}%`, aspectRatio: isSideways ? 1 / aspect : aspect }}>
        <div
          class={touched.length > 0 ? 'page over-words' : 'page'}
          style={{
            width: `${100 * (isSideways ? aspect : 1)}%`,
            aspectRatio: aspect,
            rotate: `${90 * quarterTurns}deg`,
          }}
          onPointerDown={(event) => {
            if (event.button !== 0 || words.length === 0) return;
            event.preventDefault(); // The keys stay with the record.
            event.currentTarget.setPointerCapture(event.pointerId);
            setPointer({ at: pointOf(event), from: pointOf(event) });
          }}
          onPointerMove={(event) => words.length > 0 && setPointer({ at: pointOf(event), from: pointer?.from })}
          onPointerUp={release}
          onPointerCancel={() => setPointer(undefined)}
          onPointerLeave={() => setPointer(undefined)}
        >
          <img src={url} alt={`Page ${of.page}`} />
          {marks.flatMap(({ kind, start, boxes = [] }) =>
            boxes
              .filter(({ page }) => page === of.page)
              .map((box, at) => (
                <span
                  key={`${kind} ${start} ${at}`}
                  class={`box ${kind} ${start === main?.start ? 'main' : ''}`}
                  style={styleOf(box)}
                />
              )),
          )}
          {touched.map((word) => (
            <span key={word.start} class="box touched" style={styleOf(word)} />
          ))}
          {area && pointer?.from && <span class="box lasso" style={styleOf(area)} />}
        </div>
      </div>
    </section>
  );
}

function between([x, y]: Point, [otherX, otherY]: Point): Box {
  return {
    left: Math.min(x, otherX),
    top: Math.min(y, otherY),
    right: Math.max(x, otherX),
    bottom: Math.max(y, otherY),
  };
}

function styleOf({ left, top, right, bottom }: Box): Record<string, string> {
  return {
    left: `${100 * left}%`,
    top: `${100 * top}%`,
    width: `${100 * (right - left)}%`,
    height: `${100 * (bottom - top)}%`,
  };
}
