import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

const MARGIN_ROWS = 2;

interface Props<Item> {
  items: Item[];
  rowHeight: number;
  /** It is always drawn, and is brought into view unless a click has chosen it. */
  selected: number;
  /** Of the element that scrolls. */
  attributes: object;
  onNearEnd?: () => void;
  children: (item: Item, index: number, style: Record<string, string>) => ComponentChildren;
}

/** Draws only the rows in view, so its length costs nothing. */
export function LongList<Item>(props: Props<Item>): JSX.Element {
  const { items, rowHeight, selected, attributes, onNearEnd, children } = props;
  const frame = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  useLayoutEffect(() => {
    const list = frame.current as HTMLDivElement;
    function reveal(): void {
      // Nothing may move between the clicks of a double click.
      if (selected < 0 || wasJustClicked(list)) return;
      const lowest = (selected + 1 + MARGIN_ROWS) * rowHeight - list.clientHeight;
      list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), Math.max(0, selected - 1) * rowHeight);
      setTop(list.scrollTop);
    }
    reveal();
    const observer = new ResizeObserver(reveal);
    observer.observe(list);
    return () => observer.disconnect();
  }, [selected]);

  const first = Math.max(0, Math.floor(top / rowHeight) - MARGIN_ROWS);
  const end = Math.min(items.length, first + Math.ceil(Math.max(screen.height, innerHeight) / rowHeight) + MARGIN_ROWS);
  const isNearEnd = end >= items.length;
  useLayoutEffect(() => {
    if (isNearEnd) onNearEnd?.();
  }, [isNearEnd, items.length]);

  const inView = Array.from({ length: Math.max(0, end - first) }, (_, offset) => first + offset);
  const drawn = [...new Set(selected < 0 ? inView : [...inView, selected])].sort((one, other) => one - other);
  return (
    <div class="long-list" ref={frame} onScroll={(event) => setTop(event.currentTarget.scrollTop)} {...attributes}>
      <div style={{ height: `${items.length * rowHeight}px` }} />
      {drawn.map((at) => children(items[at] as Item, at, { top: `${at * rowHeight}px`, height: `${rowHeight}px` }))}
    </div>
  );
}

let clickedIn: EventTarget[] = [];
addEventListener('pointerdown', (event) => (clickedIn = event.composedPath()), true);
addEventListener('keydown', () => (clickedIn = []), true);

/** Whether the last thing that the user did was a click within an element. */
export const wasJustClicked = (element: Element): boolean => clickedIn.includes(element);
