export function sumOf<Item>(items: readonly Item[], amount: (item: Item, index: number) => number): number {
  return items.reduce((total, item, index) => total + amount(item, index), 0);
}

/** Scores closer than this are a tie: sums of the same fractions differ with the order of adding. */
export const TIE = 1e-9;

/** The item with the highest score. Each later score breaks the ties of those before; the first item wins the rest. */
export function bestOf<Item>(items: readonly Item[], ...scores: ((item: Item) => number)[]): Item | undefined {
  let leaders = items;
  for (const score of scores) {
    if (leaders.length <= 1) break;
    const points = leaders.map(score);
    const top = points.reduce((a, b) => Math.max(a, b));
    leaders = leaders.filter((_, index) => (points[index] ?? top) >= top - TIE);
  }
  return leaders[0];
}

export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Key, Item>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** As in `a, b and 3 more`. */
export function someOf(items: readonly (string | number)[], most = 5): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}
