import { negationOf } from '../consensus/signs.ts';
import type { Span } from '../consensus/types.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { addTo } from '../lists.ts';
import { decimalMarkOf, NUMBER_WORDS, numberTokensIn, numberWordsIn, strengthOf } from './number-tokens.ts';
import { type StatedScale, statedScalesIn, suffixAt } from './scales.ts';
import { indexAt } from './spans.ts';
import type { Spot } from './spot.ts';

/** A number is common when the text has this share of all the numbers of its length. */
const BY_CHANCE = 0.02;
const WORDS = new Map(NUMBER_WORDS.map((word, number) => [canonicalDecimal(String(number)), word]));

interface Reading extends Span {
  /** With a scale that follows it. */
  reach: number;
  length: number;
  /** The less likely meaning of `1,030`, in a text that does not show its decimal mark. */
  isGuess: boolean;
}

/** The numbers of a text, read in its own style. Amounts are canonical decimals. */
export class NumberIndex {
  private readonly readings = new Map<string, Reading[]>();
  /** How many different numbers there are of each length. */
  private readonly counts: number[] = [];
  private scales: StatedScale[] | undefined;

  constructor(
    private readonly text: string,
    private readonly isShort: boolean,
  ) {
    const tokens = numberTokensIn(text);
    const mark = decimalMarkOf(text, tokens);
    for (const token of tokens) {
      const { point, comma } = token;
      if (!point || !comma || point === comma) this.add(point ?? comma, token, false);
      else if (mark) this.add(token[mark], token, false);
      else for (const amount of [point, comma]) this.add(amount, token, amount === comma && amount.includes('e-'));
    }
  }

  /** Where an amount stands with its sign, and where it stands with the other. */
  find(amount: string): { signed: Spot[]; opposite: Spot[] } {
    const size = amount.replace(/^-/, '');
    const [signed, opposite]: [Spot[], Spot[]] = [[], []];
    const stated = this.readings.get(size) ?? [];
    for (const reading of [
      ...stated,
      ...(stated.length === 0 || /e(?:[2-9]|\d\d)$/.test(size) ? this.scaled(size) : []),
    ]) {
      const spot = { start: reading.start, end: reading.reach, strength: this.strengthOf(reading) };
      const negation = size === '0' ? undefined : negationOf(this.text, reading);
      if (size === amount) {
        if (negation?.isSure) opposite.push(spot);
        else signed.push(spot);
      } else if (negation) signed.push({ ...spot, start: negation.start, end: Math.max(negation.end, spot.end) });
      else opposite.push(spot);
    }
    if (size === amount) signed.push(...this.inWords(amount));
    return { signed: signed.sort(byStart), opposite: opposite.sort(byStart) };
  }

  private add(amount: string | undefined, { start, end }: Span, isGuess: boolean): void {
    if (!amount) return;
    const [digits = '', exponent = '0'] = amount.split('e');
    const length = digits.length + Math.max(0, Number(exponent));
    if (!this.readings.has(amount)) this.counts[length] = (this.counts[length] ?? 0) + 1;
    addTo(this.readings, amount, { start, end, reach: end, length, isGuess });
    const suffix = suffixAt(this.text, end);
    if (!suffix || amount === '0') return;
    addTo(this.readings, shifted(amount, suffix.exponent), { start, end, reach: end + suffix.length, length, isGuess });
  }

  /** The figures that mean an amount under the scale that is stated before them. */
  private scaled(amount: string): Reading[] {
    if (amount === '0' || amount.includes('e-')) return [];
    this.scales ??= statedScalesIn(this.text);
    const { scales } = this;
    return [...new Set(scales.map(({ exponent }) => exponent))].flatMap((exponent) =>
      (this.readings.get(shifted(amount, -exponent)) ?? []).filter(({ start, end }) => {
        const scale = scales[indexAt(scales, start)];
        return scale?.exponent === exponent && start < scale.until && !suffixAt(this.text, end);
      }),
    );
  }

  /** `three`, and `in thousands` for a scale of 1000. */
  private inWords(amount: string): Spot[] {
    const word = WORDS.get(amount);
    const strength = this.isShort ? 'common' : 'doubtful';
    if (word) return numberWordsIn(this.text, word).map((span) => ({ ...span, strength }));
    if (!/^1e(?:[369]|12)$/.test(amount)) return [];
    this.scales ??= statedScalesIn(this.text);
    const stating = this.scales.filter(({ exponent }) => amount === `1e${exponent}`);
    return stating.map(({ start, end }) => ({ start, end, strength: 'common' }));
  }

  private strengthOf(reading: Reading): Spot['strength'] {
    const strength = strengthOf(this.text, reading);
    if (reading.isGuess) return 'doubtful';
    const isCommon = (this.counts[reading.length] ?? 0) > BY_CHANCE * 9 * 10 ** (reading.length - 1);
    return strength === 'telling' && isCommon ? 'common' : strength;
  }
}

function shifted(amount: string, exponent: number): string {
  return amount.replace(/(?<=e).+/, (scale) => String(Number(scale) + exponent));
}

function byStart(one: Span, other: Span): number {
  return one.start - other.start;
}
