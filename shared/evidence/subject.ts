import { foldCase } from '../consensus/characters.ts';
import { sumOf } from '../lists.ts';

const FILLERS = new Set('a an and as at be by eg for from ie in is of on or per the this to with'.split(' '));
/** Names that say little about what a field holds. */
const VAGUE = new Set(['value', 'amoun', 'numbe', 'data', 'name', 'text', 'entry', 'id', 'figur']);
const SHORT_FORMS = new Map(
  Object.entries({
    qty: 'quant',
    no: 'numbe',
    nr: 'numbe',
    num: 'numbe',
    amt: 'amoun',
    vat: 'tax',
    gst: 'tax',
    taxe: 'tax',
    inv: 'invoi',
    ref: 'refer',
    desc: 'descr',
    tel: 'phone',
    dated: 'date',
  }),
);
const OUTFLOWS = new Set([
  'expen',
  'cost',
  'paid',
  'purch',
  'repur',
  'loss',
  'disco',
  'charg',
  'deduc',
  'debit',
  'withd',
]);
const STEM_LENGTH = 5;
const VAGUE_WEIGHT = 0.2;
/** What a label is worth that only the description bears out, and what a parent's name adds. */
const BY_DESCRIPTION = 0.75;
const BY_PARENT = 0.2;

/** The words of a name or a label, each cut to its start, so that `repurchased` meets `Repurchases`. */
export function stemsOf(text: string): string[] {
  const words = foldCase(text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')).match(/\p{L}[\p{L}\p{M}]+/gu) ?? [];
  const stems = words
    .filter((word) => !FILLERS.has(word))
    .map((word) => word.replace(/(?<=...)(?<!s)s$/, '').slice(0, STEM_LENGTH));
  return [...new Set(stems.map((stem) => SHORT_FORMS.get(stem) ?? stem))];
}

/** What a field is about, as its name, its description and the names above it tell. */
export class Subject {
  private readonly children = new Map<string, Subject>();
  private words: { name: string[]; described: Set<string>; around: string[] } | undefined;

  constructor(
    readonly name = '',
    readonly description = '',
    private readonly parent?: Subject,
  ) {}

  /** The items of a list share their fields' subjects. */
  child(name: string, describe: () => string | undefined): Subject {
    const child = this.children.get(name) ?? new Subject(name, describe(), this);
    this.children.set(name, child);
    return child;
  }

  /** Whether a statement would show it as negative, though a record has its size. */
  get isOutflow(): boolean {
    const { name, described } = this.wordsOf();
    return name.some((stem) => OUTFLOWS.has(stem)) || described.has('expen');
  }

  /** From 0 to about 1: how well the words of a label say what this field is. */
  fit(label: string[]): number {
    if (label.length === 0) return 0;
    const { name, described, around } = this.wordsOf();
    const weightOf = (stem: string): number => (VAGUE.has(stem) ? VAGUE_WEIGHT : 1);
    const named = sumOf(name, (stem) => (label.includes(stem) ? weightOf(stem) : 0)) / (sumOf(name, weightOf) || 1);
    const known = label.filter((stem) => name.includes(stem) || described.has(stem) || around.includes(stem));
    const explained = known.length / label.length;
    const isDescribed = known.some((stem) => described.has(stem) && !VAGUE.has(stem));
    const own = Math.max(named * (0.6 + 0.4 * explained), isDescribed ? BY_DESCRIPTION * explained : 0);
    return own + (around.some((stem) => label.includes(stem)) ? BY_PARENT : 0);
  }

  /** A field called `value` is about what its parent is about. */
  private wordsOf(): NonNullable<Subject['words']> {
    if (this.words) return this.words;
    const name = stemsOf(this.name);
    const above = this.parent?.wordsOf();
    // A long aside lists what else it covers, in words that other rows have too.
    const described = stemsOf(this.description.replace(/\([^()]{25,}\)/g, ''));
    this.words =
      above?.name.length && name.every((stem) => VAGUE.has(stem))
        ? { name: above.name, described: new Set([...above.described, ...name]), around: [] }
        : { name, described: new Set(described), around: above?.name ?? [] };
    return this.words;
  }
}
