import { stringSimilarity } from '../consensus/similarity.ts';
import { spellingKey } from '../consensus/spelling.ts';
import type { Decision, Vocabulary } from './vocabulary.ts';

/** One letter in five may differ, so a word of four has to be right. */
const NEAR = 0.8;

export type Meaning = { term: string } | { rivals: string[]; isRejected: boolean };

/** Looks words up in a vocabulary, as its decisions have extended it. */
export class Lexicon {
  readonly terms: string[];
  readonly policy: Vocabulary['policy'];
  private readonly words: [word: string, term: string][];
  private readonly rejected: Set<string>;
  private readonly keys = new Map<string, string>();

  constructor({ terms, aliases, policy }: Vocabulary, decisions: Decision[]) {
    const having = (wanted: Decision['status']): Decision[] => decisions.filter(({ status }) => status === wanted);
    this.policy = policy;
    this.terms = [...terms, ...having('accepted').map(({ term }) => term)];
    this.rejected = new Set(having('rejected').map(({ term }) => spellingKey(term)));
    const mapped = having('mapped').map(({ term, target }): [string, string] => [term, target ?? term]);
    this.words = [...this.terms.map((term): [string, string] => [term, term]), ...Object.entries(aliases), ...mapped];
  }

  /** The one term that a word is, or is a spelling or a slip of. Between several, it does not guess. */
  meaningOf(word: string): Meaning {
    const [key, digits] = [spellingKey(word), digitsOf(word)];
    const tests: ((known: string) => boolean)[] = [
      (known) => known === word,
      (known) => this.keyOf(known) === key,
      (known) => !this.rejected.has(key) && digitsOf(known) === digits && stringSimilarity(known, word) >= NEAR,
    ];
    for (const test of tests) {
      const rivals = [...new Set(this.words.flatMap(([known, term]) => (test(known) ? term : [])))];
      if (rivals.length > 0) return rivals.length === 1 ? { term: rivals[0] as string } : { rivals, isRejected: false };
    }
    return { rivals: [], isRejected: this.rejected.has(key) };
  }

  private keyOf(known: string): string {
    const key = this.keys.get(known) ?? spellingKey(known);
    this.keys.set(known, key);
    return key;
  }
}

function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}
