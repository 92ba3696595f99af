import { distance } from 'fastest-levenshtein';
import type { Span } from '../consensus/types.ts';
import { bestOf } from '../lists.ts';
import { lettersAndDigitsOf } from './loose-text-index.ts';
import { SearchableText } from './searchable-text.ts';

/** What OCR takes for a digit, or a digit for. */
const LOOKALIKES: Record<string, string> = { o: '0', q: '0', d: '0', i: '1', l: '1', z: '2', s: '5', g: '6', b: '8' };
/** A figure that OCR has parted, or with letters among its digits: `12. 5O`. */
const SLIPPED_FIGURE = /(?<![\d.,])[\dOolI][\dOoDQlIZSB|]*(?:(?: ?[.,] ?|[;·])[\dOoDQlIZSB|]{2,3})+(?![\d])/g;
/** The share of a text's letters that may be misread, if it has at least so many. */
const SLIPS = { share: 0.3, leastLetters: 6 };
/** Comparing everywhere takes this many steps at most. */
const MOST_STEPS = 20_000_000;

function folded(letters: string): string {
  return letters.replace(/[oqdilzsgb]/g, (letter) => LOOKALIKES[letter] ?? letter);
}

/** Finds values in what OCR has read, in spite of its usual slips. A digit is never taken for another digit. */
export class OcrIndex {
  private readonly letters: SearchableText;
  private readonly offsets: number[] = [];

  constructor(
    private readonly text: string,
    private readonly spans: Span[],
  ) {
    let letters = '';
    for (const { start, end } of spans.toSorted((one, other) => one.start - other.start)) {
      const offsets: number[] = [];
      letters += lettersAndDigitsOf(text.slice(start, end), offsets);
      for (const offset of offsets) this.offsets.push(start + offset);
    }
    this.letters = new SearchableText(folded(letters));
  }

  /** The same text, with each such figure written as it was meant, from its old start. */
  withFiguresMended(): string {
    const isRead = (at: number): boolean => this.spans.some(({ start, end }) => at >= start && at < end);
    return this.text.replace(SLIPPED_FIGURE, (figure, at: number) => {
      if (!isRead(at) || figure.replace(/\D/g, '').length * 2 < figure.replace(/\W/g, '').length) return figure;
      const digits = folded(figure.toLowerCase().replaceAll('|', '1')).replaceAll(' ', '');
      return digits.replace(/[.,;·](?=\d\d$)/, '.').padEnd(figure.length);
    });
  }

  find(value: string): Span[] {
    const written = lettersAndDigitsOf(value);
    const needle = folded(written);
    const same =
      needle.length >= 4 ? this.letters.offsetsOf(needle).map((at) => this.spanOf(at, at + needle.length)) : [];
    const whole = same.filter(
      ({ start, end }) =>
        !/\d\d/.test(this.text.slice(Math.max(0, start - 1), start + 1)) &&
        !/\d\d/.test(this.text.slice(end - 1, end + 1)),
    );
    const wordy = written.replace(/\d/g, '').length;
    // A value that is mostly digits is told from its neighbours by one of them.
    if (whole.length > 0 || wordy < SLIPS.leastLetters || wordy * 2 < written.length) return whole;
    const closest = this.closestTo(needle);
    return closest && keepsShortNumbers(value, this.text.slice(closest.start, closest.end)) ? [closest] : [];
  }

  /** The stretch with the fewest edits, by Sellers' method. */
  private closestTo(needle: string): Span | undefined {
    const { text } = this.letters;
    if (needle.length * text.length > MOST_STEPS) return undefined;
    const edits = Int32Array.from({ length: needle.length + 1 }, (_, index) => index);
    let best = { edits: Math.floor(needle.length * SLIPS.share) + 1, end: -1 };
    for (let at = 0; at < text.length; at++) {
      for (let [index, diagonal] = [1, 0]; index <= needle.length; index++) {
        const above = edits[index] ?? 0;
        edits[index] = Math.min(
          above + 1,
          (edits[index - 1] ?? 0) + 1,
          diagonal + Number(needle[index - 1] !== text[at]),
        );
        diagonal = above;
      }
      if ((edits[needle.length] ?? 0) < best.edits) best = { edits: edits[needle.length] ?? 0, end: at + 1 };
    }
    if (best.end < 0) return undefined;
    const starts = Array.from(
      { length: 2 * best.edits + 1 },
      (_, shift) => best.end - needle.length + best.edits - shift,
    );
    const start = bestOf(
      starts.filter((at) => at >= 0 && at < best.end),
      (at) => -distance(needle, text.slice(at, best.end)),
    );
    return start === undefined ? undefined : this.spanOf(start, best.end);
  }

  private spanOf(from: number, to: number): Span {
    return { start: this.offsets[from] ?? 0, end: (this.offsets[to - 1] ?? 0) + 1 };
  }
}

/** `Warehouse 12` is not `Warehouse 21`. In a long text, such as an address, the other words make up for a digit. */
function keepsShortNumbers(value: string, found: string): boolean {
  const read = folded(lettersAndDigitsOf(found));
  return value.length > 30 || (value.match(/\d+/g) ?? []).every((digits) => read.includes(digits));
}
