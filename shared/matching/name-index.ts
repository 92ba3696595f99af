import { LITTLE_WORDS } from './lexicon.ts';
import type { Name } from './names.ts';
import { bestItems, type Clue, Postings, termOf } from './postings.ts';

/** A name with the weights that one table gives its parts. */
export interface WeighedName extends Omit<Name, 'own'> {
  /** Of each word: 1 for one that a single row has. */
  weights: number[];
  /** Whether any row has the word. */
  isKnown: boolean[];
  /** The weight of each three letters that it has. Their squares add up to 1. */
  letters: Map<number, number>;
}

/** Added to a table's rows, so that a word which two of three rows have is not yet taken for a common one. */
const UNSEEN_ROWS = 30;
const WEIGHT = { little: 0.15, afterName: 0.35 };
/** Three letters are hashed to so many bits, by Fibonacci hashing. */
const [LETTER_BITS, GOLDEN_RATIO] = [17, 0x9e3779b1];
/** A long text has enough rare words without its pairs. */
const MOST_PAIRS = 6;
const NEAR_WORDS = { count: 6, budget: 15_000, least: 0.3, unlessCommon: 20 };
const WORTH = { pair: 0.5, mistypedPair: 0.8, joined: 1, initials: 0.6 };
const SLIPS = { letters: [...'abcdefghijklmnopqrstuvwxyz', ''], inWords: /^[a-z]{4,24}$/, unlessCommon: 1 };

/** One column's names: how rare their words and letters are, and which rows have them. */
export class NameIndex {
  private rows = 0;
  private readonly byWord = new Postings();
  /** By two words that follow each other, and by initials. Either may be one word in another spelling. */
  private readonly byCompound = new Postings();
  private readonly rowsWithLetters = new Uint32Array(2 ** LETTER_BITS);
  /** Misspellings are looked up among the distinct words, which are far fewer than the rows' letters. */
  private readonly vocabulary: { terms: number[]; lengths: number[] } = { terms: [], lengths: [] };
  private readonly wordsByLetters = new Postings();

  add(row: number, { words }: Name): void {
    this.rows++;
    for (const word of words) {
      const term = termOf(word);
      const triples = triplesOf(word);
      if (this.byWord.countOf(term) === 0) {
        for (const triple of triples) this.wordsByLetters.add(triple, this.vocabulary.terms.length);
        this.vocabulary.terms.push(term);
        this.vocabulary.lengths.push(word.length);
      }
      this.byWord.add(term, row);
      for (const triple of triples) (this.rowsWithLetters[triple] as number)++;
    }
    for (const compound of [...pairsOf(words), ...initialsOf(words)]) this.byCompound.add(termOf(compound), row);
  }

  weigh(name: Name): WeighedName {
    const counts = name.words.map((word) => this.byWord.countOf(termOf(word)));
    const letters = new Map<number, number>();
    for (const word of name.words) {
      for (const triple of triplesOf(word)) letters.set(triple, this.rarity(this.rowsWithLetters[triple] as number));
    }
    const length = Math.hypot(...letters.values());
    for (const [triple, weight] of letters) letters.set(triple, weight / length);
    const most = (word: string, at: number): number =>
      LITTLE_WORDS.has(word) ? WEIGHT.little : at < name.own ? 1 : WEIGHT.afterName;
    return {
      words: name.words,
      forms: name.forms,
      weights: name.words.map((word, at) => Math.min(this.rarity(counts[at] ?? 0), most(word, at))),
      isKnown: counts.map((count) => count > 0),
      letters,
    };
  }

  /** What leads to the rows that may have this name. */
  cluesTo({ words }: Name): Clue[] {
    const clues: Clue[] = [];
    const follow = (postings: Postings, term: number, share: number): void => {
      const items = postings.itemsOf(term);
      if (items.length > 0) clues.push({ items, worth: share * this.rarity(items.length) ** 1.5 });
    };
    const pairs = pairsOf(words, Infinity);
    for (const word of new Set(words)) {
      follow(this.byWord, termOf(word), 1);
      follow(this.byCompound, termOf(word), WORTH.joined);
    }
    for (const pair of pairs) {
      follow(this.byCompound, termOf(pair), WORTH.pair);
      follow(this.byWord, termOf(pair), WORTH.joined);
    }
    for (const initials of initialsOf(words)) follow(this.byWord, termOf(initials), WORTH.initials);
    // In a large table, only a pair of common words leads anywhere. They may stand in another order, or be mistyped.
    const first = words.slice(0, MOST_PAIRS);
    for (const [at, word] of first.entries()) {
      const others = first.filter((_, other) => other !== at);
      for (const pair of others.map((other) => word + other)) {
        if (!pairs.includes(pair)) follow(this.byCompound, termOf(pair), WORTH.pair);
      }
      for (const meant of this.isRare(word, SLIPS.unlessCommon) ? slipsOf(word) : []) {
        follow(this.byCompound, termOf(meant), WORTH.pair);
        if (this.byWord.countOf(termOf(meant)) === 0) continue;
        for (const pair of others.flatMap((other) => [meant + other, other + meant]))
          follow(this.byCompound, termOf(pair), WORTH.mistypedPair);
      }
    }
    // A code is parted in many ways.
    for (const word of new Set([...words, ...pairs.filter((pair) => /\d/.test(pair) && /\D/.test(pair))])) {
      for (const { term, likeness } of this.wordsNear(word)) follow(this.byWord, term, likeness);
    }
    return clues;
  }

  private wordsNear(word: string): { term: number; likeness: number }[] {
    const own = termOf(word);
    if (!this.isRare(word, NEAR_WORDS.unlessCommon)) return [];
    const { terms, lengths } = this.vocabulary;
    const clues = triplesOf(word).map((triple) => ({ items: this.wordsByLetters.itemsOf(triple), worth: 2 }));
    return bestItems(clues, { ...NEAR_WORDS, total: terms.length }, (at) => 1 / (word.length + (lengths[at] as number)))
      .map(({ item, score }) => ({ term: terms[item] as number, likeness: Math.min(1, score) }))
      .filter(({ term, likeness }) => term !== own && likeness >= NEAR_WORDS.least);
  }

  /** Such a word may be a slip. */
  private isRare(word: string, most: number): boolean {
    return word.length >= 3 && /\D/.test(word) && this.byWord.countOf(termOf(word)) <= most;
  }

  private rarity(rowsWithIt: number): number {
    const rows = this.rows + UNSEEN_ROWS;
    return Math.max(0.02, Math.log(rows / Math.max(1, rowsWithIt)) / Math.log(rows));
  }
}

/** One for each letter, with its neighbours. */
function triplesOf(word: string): number[] {
  const triples: number[] = [];
  for (let at = 0, before = 0, letter = word.charCodeAt(0); at < word.length; at++) {
    const after = at + 1 < word.length ? word.charCodeAt(at + 1) : 0;
    triples.push(Math.imul((before << 20) ^ (letter << 10) ^ after, GOLDEN_RATIO) >>> (32 - LETTER_BITS));
    before = letter;
    letter = after;
  }
  return triples;
}

/** All that one slip of a finger makes of a word: a letter more, less or other, or two of them swapped. */
function slipsOf(word: string): Set<string> {
  const slips = new Set<string>();
  for (let at = 0; at <= word.length && SLIPS.inWords.test(word); at++) {
    const [head, tail, rest] = [word.slice(0, at), word.slice(at), word.slice(at + 1)];
    for (const letter of SLIPS.letters) slips.add(head + letter + tail).add(head + letter + rest);
    slips.add(head + rest.charAt(0) + tail.charAt(0) + rest.slice(1));
  }
  slips.delete(word);
  return slips;
}

function pairsOf(words: string[], most = MOST_PAIRS): string[] {
  return words.slice(1, 1 + most).map((word, at) => words[at] + word);
}

function initialsOf(words: string[]): string[] {
  const initials = words.map((word) => (LITTLE_WORDS.has(word) ? '' : word[0])).join('');
  return initials.length >= 3 && initials.length <= MOST_PAIRS ? [initials] : [];
}
