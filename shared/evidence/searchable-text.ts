import { hash } from '../consensus/hash.ts';

/** Scanning is quicker than indexing until a text has been searched about this often. */
const SCANS = 300;
const GRAM = 4;

/** A text to be searched many times. */
export class SearchableText {
  private searches = 0;
  private index: GramIndex | undefined;

  constructor(readonly text: string) {}

  /** Each offset at which the needle starts, in order, up to a limit. */
  offsetsOf(needle: string, limit = Infinity): number[] {
    if (needle === '') return [];
    if (needle.length >= GRAM && ++this.searches > SCANS) {
      this.index ??= new GramIndex(this.text);
      return this.index.offsetsOf(needle, limit);
    }
    const offsets: number[] = [];
    for (let at = this.text.indexOf(needle); at >= 0 && offsets.length < limit; at = this.text.indexOf(needle, at + 1))
      offsets.push(at);
    return offsets;
  }
}

/** Chains the offsets of a text by the hash of the few characters there. */
class GramIndex {
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly counts: Int32Array;

  constructor(private readonly text: string) {
    this.first = new Int32Array(text.length + 1).fill(-1);
    this.next = new Int32Array(text.length);
    this.counts = new Int32Array(text.length + 1);
    for (let at = text.length - GRAM; at >= 0; at--) {
      const bucket = this.bucketOf(text, at);
      this.next[at] = this.first[bucket] ?? -1;
      this.first[bucket] = at;
      this.counts[bucket] = (this.counts[bucket] ?? 0) + 1;
    }
  }

  offsetsOf(needle: string, limit: number): number[] {
    let rarest = { shift: 0, bucket: 0, count: Infinity };
    for (let shift = 0; shift + GRAM <= needle.length; shift++) {
      const bucket = this.bucketOf(needle, shift);
      const count = this.counts[bucket] ?? 0;
      if (count < rarest.count) rarest = { shift, bucket, count };
    }
    const offsets: number[] = [];
    for (let at = this.first[rarest.bucket] ?? -1; at >= 0 && offsets.length < limit; at = this.next[at] ?? -1) {
      if (at >= rarest.shift && this.text.startsWith(needle, at - rarest.shift)) offsets.push(at - rarest.shift);
    }
    return offsets;
  }

  private bucketOf(text: string, at: number): number {
    return hash(text, at, at + GRAM, 0) % this.first.length;
  }
}
