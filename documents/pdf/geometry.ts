/** `top` is less than `bottom`: places grow down the page. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export const widthOf = ({ left, right }: Pick<Box, 'left' | 'right'>): number => right - left;
export const heightOf = ({ top, bottom }: Box): number => bottom - top;
export const areaOf = (box: Box): number => Math.max(0, widthOf(box)) * Math.max(0, heightOf(box));
export const centreOf = ({ left, right }: Pick<Box, 'left' | 'right'>): number => (left + right) / 2;
export const middleOf = ({ top, bottom }: Box): number => (top + bottom) / 2;

export function holdsCentre(outer: Box, inner: Box): boolean {
  const [x, y] = [centreOf(inner), middleOf(inner)];
  return x >= outer.left && x <= outer.right && y >= outer.top && y <= outer.bottom;
}

export function holds(outer: Box, inner: Box, slack = 0): boolean {
  return (
    inner.left >= outer.left - slack &&
    inner.right <= outer.right + slack &&
    inner.top >= outer.top - slack &&
    inner.bottom <= outer.bottom + slack
  );
}

export function overlap(one: Box, other: Box): boolean {
  return one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
}

export function union(one: Box, other: Box): Box {
  return {
    left: Math.min(one.left, other.left),
    top: Math.min(one.top, other.top),
    right: Math.max(one.right, other.right),
    bottom: Math.max(one.bottom, other.bottom),
  };
}

export function intersection(one: Box, other: Box): Box {
  return {
    left: Math.max(one.left, other.left),
    top: Math.max(one.top, other.top),
    right: Math.min(one.right, other.right),
    bottom: Math.min(one.bottom, other.bottom),
  };
}

/** Turned anticlockwise about the origin, by quarters of a circle. */
export function turned(box: Box, quarters: number): Box {
  if (quarters % 4 === 0) return box;
  return turned({ left: box.top, top: -box.right, right: box.bottom, bottom: -box.left }, (quarters + 3) % 4);
}

export function median(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? 0;
}

/** Finds the items at some levels of a page without looking at all of them. It sorts when it is first asked. */
export function byLevel<Item>(items: Item[], levelOf: (item: Item) => number): (from: number, to: number) => Item[] {
  let sorted: Item[] | undefined;
  const firstAfter = (all: Item[], level: number): number => {
    let [low, high] = [0, all.length];
    while (low < high) {
      const half = (low + high) >> 1;
      if (levelOf(all[half] as Item) > level) high = half;
      else low = half + 1;
    }
    return low;
  };
  return (from, to) => {
    sorted ??= items.toSorted((one, other) => levelOf(one) - levelOf(other));
    return sorted.slice(firstAfter(sorted, from), firstAfter(sorted, to));
  };
}

export type Run<Item> = [Item, ...Item[]];

/** Splits a list wherever an item does not continue the one before it. */
export function runsOf<Item>(items: Item[], continues: (last: Item, next: Item) => boolean): Run<Item>[] {
  const runs: Run<Item>[] = [];
  let run: Run<Item> | undefined;
  for (const item of items) {
    if (run && continues(lastOf(run), item)) run.push(item);
    else {
      run = [item];
      runs.push(run);
    }
  }
  return runs;
}

/** Like `flat`, which is too slow for every glyph of a long file. */
export function concatenated<Item>(lists: Item[][]): Item[] {
  const all: Item[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

export function lastOf<Item>(run: Run<Item>): Item {
  return run[run.length - 1] as Item;
}
