const EMPTY = new Uint32Array(0);

/**
 * For each term, the numbers of the items that have it. Terms are hashes, so a caller checks what it is given. It is two
 * flat arrays, since a Map of a million small lists takes several times the room, and the collector's time.
 */
export class Postings {
  size = 0;
  /** A hash table of pairs: a term plus one, and where its list starts. */
  private slots = new Uint32Array(32);
  /** A list holds its length first, and has room up to the next power of two. The one at 0 stays empty. */
  private lists = new Uint32Array(64);
  private used = 1;

  add(term: number, item: number): void {
    if (3 * this.size > this.slots.length) this.spread();
    const slot = this.slotOf(term);
    let start = this.slots[slot + 1] as number;
    const length = this.lists[start] as number;
    if (length > 0 && this.lists[start + length] === item) return;
    if (length === 0) this.size++;
    if ((length & (length + 1)) === 0) start = this.moved(start, length + 1);
    this.slots[slot] = term + 1;
    this.slots[slot + 1] = start;
    this.lists[start] = length + 1;
    this.lists[start + length + 1] = item;
  }

  countOf(term: number): number {
    return this.lists[this.slots[this.slotOf(term) + 1] as number] as number;
  }

  itemsOf(term: number): Uint32Array {
    const start = this.slots[this.slotOf(term) + 1] as number;
    return start === 0 ? EMPTY : this.lists.subarray(start + 1, start + 1 + (this.lists[start] as number));
  }

  /** The term's, or the free one that it would take. */
  private slotOf(term: number): number {
    const mask = this.slots.length - 1;
    let slot = (2 * term) & mask;
    while (this.slots[slot] !== 0 && this.slots[slot] !== term + 1) slot = (slot + 2) & mask;
    return slot;
  }

  /** Gives a full list twice its room, at the end. */
  private moved(start: number, room: number): number {
    const to = this.used;
    this.used += 2 * room;
    if (this.used > this.lists.length) {
      const longer = new Uint32Array(2 * this.used);
      longer.set(this.lists);
      this.lists = longer;
    }
    this.lists.copyWithin(to, start, start + room);
    return to;
  }

  private spread(): void {
    const old = this.slots;
    this.slots = new Uint32Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const slot = this.slotOf((old[from] as number) - 1);
      this.slots[slot] = old[from] as number;
      this.slots[slot + 1] = old[from + 1] as number;
    }
  }
}

/** FNV-1a, cut to the size that V8 stores without boxing. */
export function termOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/** The items that have a term, and what it is worth. */
export interface Clue {
  items: Uint32Array;
  worth: number;
}

/** Shared by all searches, which would otherwise leave megabytes of garbage each. */
let [scores, touched] = [new Float32Array(0), new Uint32Array(0)];

/**
 * The items that the clues are worth most for, best first. The rarest clues go first, and once `budget` items have been
 * visited the rest are left out, so that the cost does not grow with the table.
 * @param scaleOf weighs an item's sum by at most 1, and leaves the item out with 0.
 */
export function bestItems(
  clues: Clue[],
  { total, count, budget }: { total: number; count: number; budget: number },
  scaleOf: (item: number) => number,
): { item: number; score: number }[] {
  if (scores.length < total) [scores, touched] = [new Float32Array(2 * total), new Uint32Array(2 * total)];
  let [left, reached] = [budget, 0];
  for (const { items, worth } of clues.sort((one, other) => one.items.length - other.items.length)) {
    if (items.length > left && reached > 0) break;
    left -= items.length;
    for (let at = 0; at < items.length; at++) {
      const item = items[at] as number;
      if (scores[item] === 0) touched[reached++] = item;
      scores[item] = (scores[item] as number) + worth;
    }
  }
  const best: { item: number; score: number }[] = [];
  for (let at = 0, least = 0; at < reached; at++) {
    const item = touched[at] as number;
    const sum = scores[item] as number;
    scores[item] = 0;
    const score = sum > least ? sum * scaleOf(item) : 0;
    if (score <= least) continue;
    best.splice(best.findLastIndex((other) => other.score >= score) + 1, 0, { item, score });
    best.length = Math.min(best.length, count);
    least = best[count - 1]?.score ?? 0;
  }
  return best;
}
