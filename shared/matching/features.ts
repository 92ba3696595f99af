import { sumOf } from '../lists.ts';
import { align } from './align.ts';
import type { WeighedName } from './name-index.ts';

/** What speaks for and against two names being the same thing's. Words and letters count by their rarity in the table. */
export interface Likeness {
  /** The cosine of their triples of letters. */
  letters: number;
  /** The share of the mention's words that the row has, and the other way round. */
  mentionFound: number;
  rowFound: number;
  /** The logarithm of the weight of all the words that both have, and the weight of the rarest. */
  shared: number;
  rarestShared: number;
  /** The weight of the mention's first word, if the row has it. Most names begin with what tells them apart. */
  firstShared: number;
  /** The weight of the mention's rarest word that the row lacks. */
  rowLacks: number;
  /** Each has a word of this weight that the other lacks. */
  replaced: number;
  /** Neither has a word of any weight that the other lacks. */
  sameWords: number;
  /** The weight of the rarest code that both have, such as a model's number. */
  sameCode: number;
  /** Each has a number that the other lacks. */
  otherNumber: number;
  /** And that is all that differs, as between "Unit 12" and "Unit 21". */
  onlyNumber: number;
  /** Each has a legal form, and they differ. */
  otherForm: number;
}

const SHORTEST_CODE = 4;
/** A word with less credit is taken for missing. */
const FOUND = 0.7;
const ANY_WEIGHT = 0.25;

export function likenessOf(mention: WeighedName, row: WeighedName): Likeness {
  const [ofMention, ofRow] = align(mention, row);
  const [left, right] = [tally(mention, ofMention), tally(row, ofRow)];
  const hasForms = mention.forms.length > 0 && row.forms.length > 0;
  const lacksNumber = ({ words }: WeighedName, other: Tally): boolean =>
    other.missedNumbers.some((number) => !words.some((word) => numbersIn(word).includes(number)));
  const hasOtherNumber = lacksNumber(row, left) && lacksNumber(mention, right);
  return {
    letters: cosineOf(mention, row),
    mentionFound: left.share,
    rowFound: right.share,
    shared: Math.log1p(Math.min(left.found, right.found)),
    rarestShared: Math.min(left.rarestFound, right.rarestFound),
    firstShared: (ofMention[0] ?? 0) * (mention.weights[0] ?? 0),
    rowLacks: left.rarestMissed,
    replaced: Math.min(left.rarestMissed, right.rarestMissed),
    sameWords: Math.max(0, 1 - Math.max(left.rarestMissed, right.rarestMissed) / ANY_WEIGHT),
    sameCode: Math.min(left.rarestCode, right.rarestCode),
    otherNumber: Number(hasOtherNumber),
    onlyNumber: Number(hasOtherNumber && !(left.missesWord && right.missesWord) && mention.words.some(isWord)),
    otherForm: Number(hasForms && !mention.forms.some((form) => row.forms.includes(form))),
  };
}

export function cosineOf({ letters }: WeighedName, other: WeighedName): number {
  let sum = 0;
  for (const [triple, weight] of letters) sum += weight * (other.letters.get(triple) ?? 0);
  return sum;
}

/** Of one name's words, as far as the other has them. */
interface Tally {
  found: number;
  share: number;
  rarestFound: number;
  rarestMissed: number;
  rarestCode: number;
  missedNumbers: string[];
  missesWord: boolean;
}

function tally({ words, weights }: WeighedName, credits: number[]): Tally {
  const sums: Tally = {
    found: 0,
    share: 0,
    rarestFound: 0,
    rarestMissed: 0,
    rarestCode: 0,
    missedNumbers: [],
    missesWord: false,
  };
  for (const [at, word] of words.entries()) {
    const [weight, credit, numbers] = [weights[at] as number, credits[at] as number, numbersIn(word)];
    sums.found += weight * credit;
    sums.rarestFound = Math.max(sums.rarestFound, weight * credit);
    sums.rarestMissed = Math.max(sums.rarestMissed, weight * (1 - credit));
    const isCode = numbers.length > 0 && word.length >= SHORTEST_CODE;
    sums.missesWord ||= credit < FOUND && numbers.length === 0 && weight > ANY_WEIGHT;
    if (credit < FOUND) sums.missedNumbers.push(...numbers);
    else if (isCode) sums.rarestCode = Math.max(sums.rarestCode, weight * credit);
  }
  sums.share = sums.found / sumOf(weights, (weight) => weight);
  return sums;
}

function isWord(word: string): boolean {
  return !/\d/.test(word);
}

function numbersIn(word: string): string[] {
  return word.match(/\d+/g) ?? [];
}
