import { tellingFraction } from '../consensus/amounts.ts';
import { normalize } from '../consensus/characters.ts';
import { datesIn } from '../consensus/dates.ts';
import { negationOf } from '../consensus/signs.ts';
import { DATE, NUMBER, numericKey, spellingKey } from '../consensus/spelling.ts';
import type { RecognizedSpan, Span } from '../consensus/types.ts';
import { isObject, type Json } from '../json/json.ts';
import { groupBy } from '../lists.ts';
import { signOfCurrency } from './derived.ts';
import { Labels } from './labels.ts';
import { LooseTextIndex } from './loose-text-index.ts';
import { NumberIndex } from './number-index.ts';
import { OcrIndex } from './ocr-index.ts';
import { SearchableText } from './searchable-text.ts';
import { overlaps } from './spans.ts';
import { NOT_FOUND, type Occurrences, type Spot } from './spot.ts';

const LONGEST_LINE = 400;
const SHORT_TEXT = 5000;
/** By OCR's own confidence. */
const READINGS = { poor: 0.6, good: 0.9 };
/** Letters of the scripts that put spaces between words. In the others a word may start anywhere. */
const SPACED_LETTER = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{sc=Armenian}\p{sc=Georgian}\p{sc=Inherited}]/u;
/** Tested on the two characters before an offset and the two after it. */
const WITHIN_NUMBER = /^(?:.\d\d|\d\.\d|.\d\.\d)/s;
const ISO_DAY = /^\d{4}-\d\d-\d\d/;
const DIGITS = /\d+(?:[.,'’ ]\d+)*/;
/** One number, with at most a sign and a currency or a unit. */
const AMOUNT = /^\D{0,6}\d+(?:[.,'’ ]\d+)*\D{0,6}$/;

/** Finds values in one document. Each tolerant index is built when a value first needs it. */
export class Evidence {
  private readonly verbatim: SearchableText;
  private readonly known = new Map<Json, Occurrences>();
  private looseIndex: LooseTextIndex | undefined;
  private numbers: NumberIndex | undefined;
  private dates: Map<string, Span[]> | undefined;
  private ocrIndex: OcrIndex | undefined;
  private mended: Evidence | undefined;
  private knownLabels: Labels | undefined;

  constructor(
    readonly text: string,
    private readonly recognized: RecognizedSpan[] = [],
    private readonly contextLength = 0,
  ) {
    this.verbatim = new SearchableText(text);
  }

  /** As a receipt or an abstract is. Little stands in it by chance. */
  get isShort(): boolean {
    return this.text.length < SHORT_TEXT;
  }

  get hasScans(): boolean {
    return this.recognized.length > 0;
  }

  /** From 0 to 1: how much it says that a value is not in the text. Of a poor reading, nothing. */
  get completeness(): number {
    const worst = this.recognized.reduce((least, { confidence }) => Math.min(least, confidence), 1);
    return Math.min(1, Math.max(0, (worst - READINGS.poor) / (READINGS.good - READINGS.poor)));
  }

  get labels(): Labels {
    this.knownLabels ??= new Labels(this.text);
    return this.knownLabels;
  }

  find(value: Json): Occurrences {
    if (value === null || Array.isArray(value) || isObject(value)) return NOT_FOUND;
    const known = this.known.get(value);
    if (known) return known;
    const found = this.search(String(value).trim(), spellingKey(value), typeof value === 'string');
    const occurrences = this.outsideContext(this.hasScans ? this.withSlips(value, found) : found);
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

  /** Looks again in what OCR has read. A figure may be clean in one place, and have slipped where its label is. */
  private withSlips(value: Json, found: Occurrences): Occurrences {
    const read = this.recognized.filter(({ confidence }) => confidence > 0);
    const isAmount =
      typeof value === 'number' || (AMOUNT.test(String(value)) && /\p{Sc}|\d[.,]\d\d\b(?![.,])/u.test(String(value)));
    if (read.length === 0 || typeof value === 'boolean' || (found.match !== 'none' && !isAmount)) return found;
    this.ocrIndex ??= new OcrIndex(this.text, read);
    if (!isAmount) {
      const spots = this.ocrIndex
        .find(String(value))
        .map((span): Spot => ({ ...this.widened(span), strength: 'telling' }));
      return spots.length > 0 ? { match: 'near', spots } : found;
    }
    this.mended ??= new Evidence(this.ocrIndex.withFiguresMended());
    // OCR seldom reads a currency's sign rightly.
    const figure = typeof value === 'string' && !/[-(]/.test(value) ? (DIGITS.exec(value)?.[0] ?? value) : value;
    const slipped = this.mended
      .find(figure)
      .spots.filter((spot) => !found.spots.some((known) => overlaps(known, spot)));
    if (slipped.length === 0) return found;
    const spots = [...found.spots, ...slipped].sort((one, other) => one.start - other.start);
    return { ...found, match: found.match === 'none' ? 'near' : found.match, spots };
  }

  private outsideContext(occurrences: Occurrences): Occurrences {
    if (this.contextLength === 0) return occurrences;
    const spots = occurrences.spots.filter(({ start }) => start >= this.contextLength);
    return spots.some(({ strength }) => strength !== 'doubtful') ? { ...occurrences, spots } : occurrences;
  }

  private search(written: string, key: string, isText: boolean): Occurrences {
    if (key[0] === NUMBER) return this.searchNumber(written, numericKey(key).slice(1), isText);
    const found = (
      match: Occurrences['match'],
      spans: Span[],
      strength = this.strengthOf(written, match),
    ): Occurrences | undefined => {
      const spots = this.withSignOf(written, spans).map(({ start, end }) => ({ start, end, strength }));
      return spots.length > 0 ? { match, spots } : undefined;
    };
    return (
      found('exact', this.exactly(written)) ??
      found('respelled', key[0] === DATE ? this.datesOf(ISO_DAY.exec(written)?.[0] ?? key.slice(1)) : []) ??
      found('respelled', this.exactly(signOfCurrency(written) ?? ''), 'common') ??
      found(...this.loosely(written)) ??
      NOT_FOUND
    );
  }

  /** A word of two letters stands in most long texts, unlike a code of two capitals. */
  private strengthOf(written: string, match: Occurrences['match']): Spot['strength'] {
    if (written.length > 2 || /\p{Lo}/u.test(written)) return 'telling';
    const isCode = this.isShort ? !/^[aAI]$/.test(written) : /^.[\p{Lu}\d]$/u.test(written);
    return match === 'exact' && isCode ? 'telling' : 'common';
  }

  private exactly(written: string): Span[] {
    return this.verbatim
      .offsetsOf(written)
      .map((start) => ({ start, end: start + written.length }))
      .filter((span) => this.isWhole(span));
  }

  private loosely(written: string): [Occurrences['match'], Span[]] {
    this.looseIndex ??= new LooseTextIndex(this.text);
    const digits = digitsOf(written);
    const isSame = (span: Span): boolean => digitsOf(this.text.slice(span.start, span.end)) === digits;
    const respelled = this.looseIndex.find(written).filter((span) => this.isWhole(span) && isSame(span));
    const quote = foldCaseAndSpaces(written);
    const isQuote = ({ start, end }: Span): boolean =>
      foldCaseAndSpaces(this.text.slice(Math.max(0, start - 3), end + 3)).includes(quote);
    if (respelled.length > 0) return [respelled.some(isQuote) ? 'quoted' : 'respelled', respelled];
    const near = this.looseIndex.findNear(written).map((span) => this.widened(span));
    return ['near', near.filter(isSame)];
  }

  /** `$40.00` does not stand in `($40.00)`, nor the other way round. */
  private withSignOf(written: string, spans: Span[]): Span[] {
    if (spans.length === 0 || !AMOUNT.test(written)) return spans;
    const negationIn = (text: string, { start, end }: Span): ReturnType<typeof negationOf> => {
      const { 0: digits = '', index = 0 } = DIGITS.exec(text.slice(start, end)) ?? {};
      return negationOf(text, { start: start + index, end: start + index + digits.length });
    };
    const isNegative = negationIn(written, { start: 0, end: written.length })?.isSure;
    return spans.filter((span) => (isNegative ? negationIn(this.text, span) : !negationIn(this.text, span)?.isSure));
  }

  /** A number may stand as `3` in one row and as `3.00` in the next, but the text `1.1` does not stand in `1.10`. */
  private searchNumber(written: string, amount: string, isText: boolean): Occurrences {
    this.numbers ??= new NumberIndex(this.text, this.isShort);
    const { signed, opposite } = this.numbers.find(amount);
    const fraction = isText ? tellingFraction(written) : undefined;
    const textAt = ({ start, end }: Span): string => this.text.slice(start, end);
    const spots = fraction ? signed.filter((spot) => /[.,](\d+)$/.exec(textAt(spot))?.[1] === fraction) : signed;
    const isNegated = !amount.startsWith('-') && opposite.length > 0;
    const eitherSign = isNegated ? [...spots, ...opposite].sort((one, other) => one.start - other.start) : undefined;
    const match = spots.some((spot) => textAt(spot) === written) ? 'exact' : 'respelled';
    if (spots.length > 0) return { match, spots, eitherSign };
    // In a document with decimal commas, `1.030` is still quoted by the text that says so.
    const quoted = isText && /[.,]/.test(written) ? this.withSignOf(written, this.exactly(written)) : [];
    if (quoted.length > 0) return { match: 'exact', spots: quoted.map((span) => ({ ...span, strength: 'telling' })) };
    // Statements show a debit by its column, so a number without its sign is still the place to look.
    return opposite.length > 0 && !isNegated ? { match: 'near', spots: opposite } : { ...NOT_FOUND, eitherSign };
  }

  private datesOf(date: string): Span[] {
    this.dates ??= groupBy(
      [...datesIn(this.text)].sort((a, b) => a.start - b.start),
      (found) => found.date,
    );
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
