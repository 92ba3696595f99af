import { distance } from 'fastest-levenshtein';
import { foldCase, normalize } from '../consensus/characters.ts';
import type { Span } from '../consensus/types.ts';
import { bestOf, groupBy } from '../lists.ts';
import { SearchableText } from './searchable-text.ts';

const PIECE = /[A-Za-z0-9]+|\P{ASCII}/gu;
const SEED = 6;
const MOST_SEEDS = 12;
/** A seed that stands in this many places points nowhere. */
const COMMON_SEED = 50;
const NEAR_LENGTHS = { least: 12, most: 2000 };
const NEAR_ENOUGH = 0.85;

/** A text cut down to its letters and digits, without case or accents, that knows where each came from. */
export class LooseTextIndex {
  private readonly letters: SearchableText;
  private readonly offsets: number[] = [];

  constructor(private readonly text: string) {
    this.letters = new SearchableText(lettersAndDigitsOf(text, this.offsets));
  }

  /** Where a value stands with other case, accents, spacing or punctuation. */
  find(value: string): Span[] {
    const needle = lettersAndDigitsOf(value);
    return this.letters.offsetsOf(needle).map((at) => this.span(at, at + needle.length));
  }

  /** Where a longer value stands with a few letters changed. */
  findNear(value: string): Span[] {
    const needle = lettersAndDigitsOf(value);
    if (needle.length < NEAR_LENGTHS.least || needle.length > NEAR_LENGTHS.most) return [];
    const slack = Math.floor(needle.length * (1 - NEAR_ENOUGH));
    const starts: number[] = [];
    const stride = Math.max(SEED / 2, Math.floor(needle.length / MOST_SEEDS));
    for (let shift = 0; shift + SEED <= needle.length; shift += stride) {
      const hits = this.letters.offsetsOf(needle.slice(shift, shift + SEED), COMMON_SEED);
      if (hits.length < COMMON_SEED) starts.push(...hits.map((at) => Math.max(0, at - shift)));
    }
    const [start] = bestOf([...groupBy(starts, (at) => at).values()], (equals) => equals.length) ?? [];
    if (start === undefined) return [];

    // The first and last seeds that agree with that start tell where the passage begins and ends.
    const close = starts.filter((at) => Math.abs(at - start) <= slack);
    const from = close[0] ?? start;
    const to = Math.min((close.at(-1) ?? start) + needle.length, this.offsets.length);
    return from < to && distance(needle, this.letters.text.slice(from, to)) <= slack ? [this.span(from, to)] : [];
  }

  private span(from: number, to: number): Span {
    const last = this.offsets[to - 1] ?? 0;
    const tail = /^.\p{M}*/su.exec(this.text.slice(last, last + 8))?.[0] ?? '';
    return { start: this.offsets[from] ?? 0, end: last + tail.length };
  }
}

export function lettersAndDigitsOf(text: string, offsets?: number[]): string {
  let letters = '';
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    const isPlain = piece.charCodeAt(0) < 128;
    const folded = isPlain ? piece.toLowerCase() : foldCharacter(piece);
    for (let at = 0; offsets && at < folded.length; at++) offsets.push(isPlain ? index + at : index);
    letters += folded;
  }
  return letters;
}

const foldedCharacters = new Map<string, string>();

/** Only European accents go: the marks of other scripts are vowels. */
function foldCharacter(character: string): string {
  const folded =
    foldedCharacters.get(character) ??
    foldCase(normalize(character))
      .normalize('NFD')
      .replace(/[^\p{L}\p{N}\p{M}]|[\u0300-\u036f]/gu, '');
  foldedCharacters.set(character, folded);
  return folded;
}
