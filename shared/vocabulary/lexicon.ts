import { stringSimilarity } from '../consensus/similarity.ts';
import { spellingKey } from '../consensus/spelling.ts';
import type { Decision, Vocabulary } from './vocabulary.ts';

/** One letter in five may differ, so a word of four has to be right. */
const NEAR = 0.8;

type TermLookup = { term: string; isTypo?: true } | { rivals: string[]; isRejected: boolean };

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
    this.words = [...this.terms.map((term): [string, string] => [term, term]), ...Object.entries(aliases)];

    // A mapping outlives its target, which may since have been renamed, mapped on or taken off the list.
    const listed = new Map(this.words.toReversed());
    const targets = new Map(having('mapped').map(({ term, target }) => [term, target ?? term]));
    for (const [word, first] of targets) {
      const chain = new Set([first]);
      for (const link of chain) if (!listed.has(link)) chain.add(targets.get(link) ?? link);
      const term = listed.get([...chain].at(-1) as string);
      if (term !== undefined) this.words.push([word, term]);
    }
  }

  /** The one term that a word is, or is a spelling or a typo of. Between several, it does not guess. */
  lookUp(word: string): TermLookup {
    const [key, digits] = [spellingKey(word), digitsOf(word)];
    const isRejected = this.rejected.has(key);
    const isNear = (known: string): boolean =>
      !isRejected && digitsOf(known) === digits && stringSimilarity(known, word) >= NEAR;
    const tests: (typeof isNear)[] = [(known) => known === word, (known) => this.keyOf(known) === key, isNear];
    for (const test of tests) {
      const rivals = [...new Set(this.words.flatMap(([known, term]) => (test(known) ? term : [])))];
      if (rivals.length > 1) return { rivals, isRejected };
      if (rivals[0] !== undefined) return { term: rivals[0], ...(test === isNear && { isTypo: true }) };
    }
    return { rivals: [], isRejected };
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
