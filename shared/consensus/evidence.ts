import { isObject, type Json } from '../json/json.ts';
import { addTo } from '../lists.ts';
import { amountsIn } from './amounts.ts';
import { normalize } from './characters.ts';
import { datesIn } from './dates.ts';
import { LooseTextIndex } from './loose-text-index.ts';
import { SearchableText } from './searchable-text.ts';
import { DATE, NUMBER, spellingKey } from './spelling.ts';
import type { Span } from './types.ts';

/** Where a value stands in the document, in order, and how well it matches there. */
interface Occurrences {
  /** `quoted`: but for case and line breaks. `respelled`: the same value, written otherwise. `near`: almost the same. */
  match: 'exact' | 'quoted' | 'respelled' | 'near' | 'none';
  spans: Span[];
}

const LONGEST_LINE = 400;
const NOT_FOUND: Occurrences = { match: 'none', spans: [] };
/** Letters of the scripts that put spaces between words. In the others a word may start anywhere. */
const SPACED_LETTER = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{sc=Armenian}\p{sc=Georgian}\p{sc=Inherited}]/u;
/** Tested on the two characters before an offset and the two after it. */
const WITHIN_NUMBER = /^(?:.\d\d|\d\.\d|.\d\.\d)/s;
const ISO_DAY = /^\d{4}-\d\d-\d\d/;
const MINUS_BEFORE = /(?<![\p{L}\d])[-−–(]\s?\p{Sc}?\s?$/u;

/** Finds values in one document. Each tolerant index is built when a value first needs it. */
export class Evidence {
  private readonly verbatim: SearchableText;
  private readonly known = new Map<Json, Occurrences>();
  private looseIndex: LooseTextIndex | undefined;
  private amounts: Map<string, Span[]> | undefined;
  private dates: Map<string, Span[]> | undefined;

  constructor(private readonly text: string) {
    this.verbatim = new SearchableText(text);
  }

  find(value: Json): Occurrences {
    const occurrences = this.known.get(value) ?? this.search(value);
    this.known.set(value, occurrences);
    return occurrences;
  }

  quotes(value: Json): boolean {
    const { match } = this.find(value);
    return match === 'exact' || match === 'quoted';
  }

  /** Whether a line ends between two offsets. A long stretch counts as more than a line. */
  breaksLine(start: number, end: number): boolean {
    return end - start > LONGEST_LINE || (start < end && this.text.slice(start, end).includes('\n'));
  }

  private search(value: Json): Occurrences {
    if (value === null || Array.isArray(value) || isObject(value)) return NOT_FOUND;
    const written = String(value).trim();
    const exact = this.verbatim
      .offsetsOf(written)
      .map((start) => ({ start, end: start + written.length }))
      .filter((span) => this.isWhole(span));
    const key = spellingKey(value);
    if (key[0] === NUMBER) return this.searchNumber(key.slice(1), exact);
    if (exact.length > 0) return { match: 'exact', spans: exact };
    const dated = key[0] === DATE ? this.datesOf(ISO_DAY.exec(written)?.[0] ?? key.slice(1)) : [];
    return dated.length > 0 ? { match: 'respelled', spans: dated } : this.searchText(written);
  }

  private searchText(written: string): Occurrences {
    this.looseIndex ??= new LooseTextIndex(this.text);
    const digits = digitsOf(written);
    const isSame = (span: Span): boolean => digitsOf(this.text.slice(span.start, span.end)) === digits;
    const respelled = this.looseIndex.find(written).filter((span) => this.isWhole(span) && isSame(span));
    const quote = foldCaseAndSpaces(written);
    const isQuote = ({ start, end }: Span): boolean =>
      foldCaseAndSpaces(this.text.slice(Math.max(0, start - 3), end + 3)).includes(quote);
    if (respelled.length > 0) return { match: respelled.some(isQuote) ? 'quoted' : 'respelled', spans: respelled };
    const near = this.looseIndex
      .findNear(written)
      .map((span) => this.widened(span))
      .filter(isSame);
    return near.length > 0 ? { match: 'near', spans: near } : NOT_FOUND;
  }

  /** A number may stand as `3` in one row and as `3.00` in the next, so all its spellings are looked up at once. */
  private searchNumber(amount: string, exact: Span[]): Occurrences {
    const [only] = exact;
    if (only && exact.length === 1 && this.isUnmistakable(only)) return { match: 'exact', spans: exact };
    this.amounts ??= indexSpans(amountsIn(this.text), (found) => found.amount);
    const unsigned = this.amounts.get(amount.replace(/^-/, '')) ?? [];
    const signed = amount.startsWith('-') ? unsigned.flatMap((span) => this.withMinus(span)) : unsigned;
    if (signed.length > 0) return { match: exact.length > 0 ? 'exact' : 'respelled', spans: signed };
    // Statements show a debit by its column, so a number without its sign is still the place to look.
    return unsigned.length > 0 ? { match: 'near', spans: unsigned } : NOT_FOUND;
  }

  /** Long enough to be no accident, and not a group of a longer number. It spares the index of numbers. */
  private isUnmistakable({ start, end }: Span): boolean {
    return end - start > 3 && !/\d[,'’]\d/.test(this.text.slice(Math.max(0, start - 2), end + 2));
  }

  private withMinus({ start, end }: Span): Span[] {
    const [sign] = MINUS_BEFORE.exec(this.text.slice(Math.max(0, start - 5), start)) ?? [];
    const closed = this.text[end] === (sign?.startsWith('(') ? ')' : '-');
    return sign || closed ? [{ start: start - (sign?.length ?? 0), end: end + Number(closed) }] : [];
  }

  private datesOf(date: string): Span[] {
    this.dates ??= indexSpans(datesIn(this.text), (found) => found.date);
    return this.dates.get(date) ?? [];
  }

  private isWhole({ start, end }: Span): boolean {
    return !this.splits(start) && !this.splits(end);
  }

  private widened({ start, end }: Span): Span {
    const span = { start, end };
    while (this.splits(span.start)) span.start--;
    while (this.splits(span.end)) span.end++;
    return span;
  }

  /** Whether an offset lies inside a word or a number. A capital after a small letter starts a word. */
  private splits(at: number): boolean {
    const [before = ' ', after = ' '] = [this.text[at - 1], this.text[at]];
    if (SPACED_LETTER.test(before) && SPACED_LETTER.test(after)) return !/\p{Ll}\p{Lu}/u.test(before + after);
    return WITHIN_NUMBER.test((this.text[at - 2] ?? ' ') + before + after + (this.text[at + 1] ?? ''));
  }
}

function foldCaseAndSpaces(text: string): string {
  return text.toLowerCase().replace(/\s+/g, ' ');
}

function digitsOf(text: string): string {
  return normalize(text).replace(/[^\d.]|(?<!\d)\.|\.(?!\d)/g, '');
}

function indexSpans<Found extends Span>(all: Iterable<Found>, keyOf: (found: Found) => string): Map<string, Span[]> {
  const index = new Map<string, Span[]>();
  for (const found of [...all].sort((a, b) => a.start - b.start)) {
    addTo(index, keyOf(found), { start: found.start, end: found.end });
  }
  return index;
}
