import { addTo, sumOf } from '../../lists.ts';

/** A letterhead and a layout show in the beginning, and a long document would otherwise be like every other. */
export const COMPARED_CHARACTERS = 6000;
const WORD = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}]{1,2}|[\p{L}\p{M}\p{N}]+/gu;

export function wordsOf(text: string): string[] {
  return [...new Set(text.slice(0, COMPARED_CHARACTERS).normalize('NFKC').toLowerCase().match(WORD))];
}

/** Ranks documents by the words that they share with another. A word weighs the more, the fewer of them have it. */
export class SimilarDocuments<Entry extends { words: string[] }> {
  /** By word, the places of the entries that have it. */
  private readonly holders = new Map<string, number[]>();
  private readonly lengths: number[];

  /** @param entries of two that are equally alike, the earlier one comes first. */
  constructor(private readonly entries: Entry[]) {
    for (const [at, { words }] of entries.entries()) for (const word of words) addTo(this.holders, word, at);
    this.lengths = entries.map(({ words }) => Math.sqrt(sumOf(words, (word) => this.weightOf(word))));
  }

  /** The most alike first, without those that share nothing. */
  like(words: string[]): Entry[] {
    const shared = new Float64Array(this.entries.length);
    for (const word of words) {
      const weight = this.weightOf(word);
      for (const at of this.holders.get(word) ?? []) shared[at] = (shared[at] ?? 0) + weight;
    }
    return this.entries
      .map((entry, at) => ({ entry, likeness: (shared[at] ?? 0) / (this.lengths[at] || 1) }))
      .filter(({ likeness }) => likeness > 0)
      .sort((one, other) => other.likeness - one.likeness)
      .map(({ entry }) => entry);
  }

  private weightOf(word: string): number {
    return Math.log(1 + this.entries.length / (this.holders.get(word)?.length ?? 1)) ** 2;
  }
}
