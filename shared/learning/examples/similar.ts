import { addTo } from '../../lists.ts';

/** A letterhead and a layout show in the beginning, and a long document would otherwise be like every other. */
export const COMPARED_CHARACTERS = 6000;
const WORD = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}]{1,2}|[\p{L}\p{M}\p{N}]+/gu;

export function wordsOf(text: string): string[] {
  return [...new Set(text.slice(0, COMPARED_CHARACTERS).normalize('NFKC').toLowerCase().match(WORD))];
}

/** Ranks documents by the words that they share with another. A word weighs the more, the fewer of them have it. */
export class SimilarDocuments<Entry extends { words: string[] }> {
  private readonly holders = new Map<string, Entry[]>();
  private readonly lengths: Map<Entry, number>;

  /** @param entries of two that are equally alike, the earlier one comes first. */
  constructor(private readonly entries: Entry[]) {
    for (const entry of entries) for (const word of entry.words) addTo(this.holders, word, entry);
    const lengthOf = ({ words }: Entry): number => Math.hypot(...words.map((word) => this.rarityOf(word)));
    this.lengths = new Map(entries.map((entry) => [entry, lengthOf(entry)]));
  }

  /** The most alike first, without those that share nothing. */
  like(text: string): Entry[] {
    const shared = new Map<Entry, number>();
    for (const word of wordsOf(text)) {
      const weight = this.rarityOf(word) ** 2;
      for (const entry of this.holders.get(word) ?? []) shared.set(entry, (shared.get(entry) ?? 0) + weight);
    }
    const likeness = (entry: Entry): number => (shared.get(entry) ?? 0) / (this.lengths.get(entry) || 1);
    return this.entries.filter((entry) => shared.has(entry)).sort((one, other) => likeness(other) - likeness(one));
  }

  private rarityOf(word: string): number {
    return Math.log(1 + this.entries.length / (this.holders.get(word)?.length ?? 1));
  }
}
