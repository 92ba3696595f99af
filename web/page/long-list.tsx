import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

const MARGIN_ROWS = 2;

interface Props<Item> {
  label: string;
  items: Item[];
  rowHeight: number;
  /** It is kept in view. */
  selected: number;
  onSelect: (index: number) => void;
  onNearEnd?: () => void;
  children: (item: Item, index: number) => JSX.Element;
}

/** Draws only the rows in view, so its length costs nothing. The page's keys move the selection. */
export function LongList<Item>(props: Props<Item>): JSX.Element {
  const { label, items, rowHeight, selected, onSelect, onNearEnd, children } = props;
  const frame = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  useLayoutEffect(() => {
    const list = frame.current as HTMLDivElement;
    function reveal(): void {
      const lowest = (selected + 1 + MARGIN_ROWS) * rowHeight - list.clientHeight;
      if (selected >= 0) list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), selected * rowHeight);
      setTop(list.scrollTop);
    }
    reveal();
    const observer = new ResizeObserver(reveal);
    observer.observe(list);
    return () => observer.disconnect();
  }, [selected]);

  const first = Math.max(0, Math.floor(top / rowHeight) - MARGIN_ROWS);
  const end = first + Math.ceil(Math.max(screen.height, innerHeight) / rowHeight) + MARGIN_ROWS;
  const isNearEnd = end >= items.length;
  useLayoutEffect(() => {
    if (isNearEnd) onNearEnd?.();
  }, [isNearEnd, items.length]);

  return (
    <div class="long-list" ref={frame} onScroll={(event) => setTop(event.currentTarget.scrollTop)}>
      <div role="listbox" aria-label={label} style={{ height: `${items.length * rowHeight}px` }}>
        {items.slice(first, end).map((item, offset) => (
          <div
            key={first + offset}
            role="option"
            tabIndex={-1}
            aria-selected={first + offset === selected}
            style={{ top: `${(first + offset) * rowHeight}px`, height: `${rowHeight}px` }}
            onMouseUp={() => onSelect(first + offset)}
          >
            {children(item, first + offset)}
          </div>
        ))}
      </div>
    </div>
  );
}
