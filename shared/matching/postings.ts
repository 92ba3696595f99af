/** For each term, the numbers of the items that have it. Terms are hashes, so a caller checks what it is given. */
export class Postings {
  /** Most terms have one item. A list holds its length first, and has room to spare. */
  private readonly lists = new Map<number, number | Uint32Array>();

  get size(): number {
    return this.lists.size;
  }

  add(term: number, item: number): void {
    const known = this.lists.get(term);
    if (known === undefined) return void this.lists.set(term, item);
    let list = typeof known === 'number' ? Uint32Array.of(1, known, 0, 0) : known;
    const length = list[0] as number;
    if (list[length] === item) return;
    if (length + 1 === list.length) {
      const longer = new Uint32Array(2 * list.length);
      longer.set(list);
      list = longer;
    }
    list[0] = length + 1;
    list[length + 1] = item;
    if (list !== known) this.lists.set(term, list);
  }

  countOf(term: number): number {
    const known = this.lists.get(term);
    return typeof known === 'object' ? (known[0] as number) : Number(known !== undefined);
  }

  itemsOf(term: number): ArrayLike<number> & Iterable<number> {
    const known = this.lists.get(term) ?? [];
    if (typeof known === 'number') return [known];
    return Array.isArray(known) ? known : known.subarray(1, 1 + (known[0] as number));
  }
}

/** FNV-1a, cut to the size that V8 stores without boxing. */
export function termOf(text: string, from = 0, to = text.length): number {
  let hash = 0x811c9dc5;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/** The items that have a term, and what it is worth. */
export interface Clue {
  items: ArrayLike<number>;
  worth: number;
}

let scores = new Float32Array(1024);

/**
 * The items that the clues are worth most for, best first. The rarest clues go first, and once `budget` items have been
 * visited the rest are left out, so that the cost does not grow with the table.
 * @param scaleOf weighs an item's sum, and leaves the item out with 0.
 */
export function bestItems(
  clues: Clue[],
  { total, count, budget }: { total: number; count: number; budget: number },
  scaleOf: (item: number) => number,
): { item: number; score: number }[] {
  if (scores.length < total) scores = new Float32Array(2 * total);
  const touched: number[] = [];
  let left = budget;
  for (const { items, worth } of clues.sort((one, other) => one.items.length - other.items.length)) {
    if (items.length > left && touched.length > 0) break;
    left -= items.length;
    for (let at = 0; at < items.length; at++) {
      const item = items[at] as number;
      if (scores[item] === 0) touched.push(item);
      scores[item] = (scores[item] as number) + worth;
    }
  }
  const best: { item: number; score: number }[] = [];
  for (const item of touched) {
    const score = (scores[item] as number) * scaleOf(item);
    scores[item] = 0;
    if (score <= (best[count - 1]?.score ?? 0)) continue;
    best.splice(best.findLastIndex((other) => other.score >= score) + 1, 0, { item, score });
    best.length = Math.min(best.length, count);
  }
  return best;
}
