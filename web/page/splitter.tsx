import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useSetting } from './loading.ts';

const SHARES = { least: 10, most: 75, step: 3 };

interface Props {
  /** The pane that it sizes. Its share of their parent goes into the CSS variable of this name. */
  name: string;
  usual: number;
  /** Where that pane lies. */
  side: 'left' | 'right' | 'below';
}

export function Splitter({ name, usual, side }: Props): JSX.Element {
  const handle = useRef<HTMLHRElement>(null);
  const [share, setShare] = useSetting(`${name} share`, usual);
  const resize = (to: number): void => setShare(Math.min(SHARES.most, Math.max(SHARES.least, to)));
  useLayoutEffect(() => handle.current?.parentElement?.style.setProperty(`--${name}`, `${share}%`), [share]);

  function drag({ pointerId, clientX, clientY }: PointerEvent): void {
    const around =
      handle.current?.hasPointerCapture(pointerId) && handle.current.parentElement?.getBoundingClientRect();
    if (!around) return;
    const across = (side === 'left' ? clientX - around.left : around.right - clientX) / around.width;
    resize(100 * (side === 'below' ? (around.bottom - clientY) / around.height : across));
  }
  function press(event: KeyboardEvent): void {
    const way = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!way || event.altKey) return;
    event.preventDefault();
    resize(share + SHARES.step * (side === 'left' ? way : -way));
  }
  return (
    <hr
      ref={handle}
      class={`splitter of-${name}`}
      tabIndex={0}
      aria-label={`Size of the ${name}`}
      aria-orientation={side === 'below' ? 'horizontal' : 'vertical'}
      aria-valuenow={Math.round(share)}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={drag}
      onKeyDown={press}
    />
  );
}
