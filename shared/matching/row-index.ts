import { rounded } from '../consensus/confidence.ts';
import { isObject, type Json } from '../json/json.ts';
import { parseJson } from '../json/text.ts';
import { chancesOf, type Features, oddsOf } from './confidence.ts';
import { type KeyHits, weighKeys } from './keys.ts';
import { NameIndex } from './name-index.ts';
import { exactKeyOf, type Name, nameOf } from './names.ts';
import { bestItems, Postings, termOf } from './postings.ts';
import type { Comparison, KnownRow, Texts } from './types.ts';
import { featuresOf, type Names } from './weigh.ts';

export interface RatedRow {
  key: Json[];
  values: Json[];
  confidence: number;
  /** It has another value for a key than the mention has. */
  hasOtherKey: boolean;
}

export interface Found {
  /** The likeliest first. */
  rows: RatedRow[];
  /** The fields that point at different rows, if any do. */
  conflict?: number[];
}

const SHORTLIST = { count: 20, budget: 60_000 };
/** A value that more rows have narrows too little to be followed by itself. */
const MOST_WITH_KEY = 20;
const MOST_CANDIDATES = 5;
const LEAST_CONFIDENCE = 0.005;

/** A table's rows, held so that a mention is compared with a few of them only. Rows can be added and removed. */
export class RowIndex {
  /** As JSON, which takes a fraction of the room. A removed row leaves a gap. */
  private readonly rows: (string | undefined)[] = [];
  /** Of each row: one over the root of its number of words, or 0 once it is removed. */
  private readonly scales: number[] = [];
  private readonly scopes: number[] = [];
  private readonly byKey = new Postings();
  private readonly byScope = new Postings();
  private readonly columns: (NameIndex | Postings)[];
  /** For each column, how many of the rows that are not removed have a value in it. */
  private readonly filled: number[];
  removed = 0;

  constructor(comparisons: Comparison[]) {
    this.columns = comparisons.map((how) => (how === 'similar' ? new NameIndex() : new Postings()));
    this.filled = comparisons.map(() => 0);
  }

  /** Takes a row as JSON, and parsed too if that is at hand. Gives its number. */
  add(json: string, [key, values, scope]: KnownRow = parsed(json)): number {
    const number = this.rows.length;
    let words = 0;
    for (const [at, column] of this.columns.entries()) {
      const text = textOf(values[at]);
      if (text === undefined) continue;
      (this.filled[at] as number)++;
      if (column instanceof Postings) column.add(termOf(exactKeyOf(text)), number);
      else {
        const name = nameOf(text);
        column.add(number, name);
        words += name.words.length;
      }
    }
    this.rows.push(json);
    this.scales.push(1 / Math.sqrt(words + 2));
    this.byKey.add(termOf(keyTextOf(key)), number);
    if (scope) this.scopes[number] = termOf(keyTextOf(scope));
    if (scope) this.byScope.add(this.scopes[number] as number, number);
    return number;
  }

  get size(): number {
    return this.rows.length - this.removed;
  }

  jsonOf(number: number): string | undefined {
    return this.rows[number];
  }

  remove(number: number): void {
    const [, values] = parsed(this.rows[number] as string);
    for (const [at, value] of values.entries()) if (textOf(value) !== undefined) (this.filled[at] as number)--;
    this.rows[number] = undefined;
    this.scales[number] = 0;
    this.removed++;
  }

  withKey(key: Json[], scope?: Json[]): KnownRow | undefined {
    const text = keyTextOf(key);
    return [...this.read(this.byKey.itemsOf(termOf(text)), scope).values()].find(([own]) => keyTextOf(own) === text);
  }

  /** The rows that a mention may mean, each with the chance that it does. */
  lookUp(texts: Texts, scope?: Json[]): Found {
    const { rows, features, hits } = this.shortlist(texts, scope);
    const byNames = features.map((one) => one && oddsOf(one));
    const { odds, haveOtherKey, conflict } = weighKeys(texts, rows, hits, byNames);
    const rated = chancesOf(odds).map((chance, at): RatedRow => {
      const [key, values] = rows[at] as KnownRow;
      return { key, values, confidence: rounded(chance), hasOtherKey: haveOtherKey[at] === true };
    });
    const likeliest = rated
      .filter(({ confidence }) => confidence >= LEAST_CONFIDENCE)
      .sort(
        (one, other) => other.confidence - one.confidence || keyTextOf(one.key).localeCompare(keyTextOf(other.key)),
      );
    return { rows: likeliest.slice(0, MOST_CANDIDATES), conflict };
  }

  /** The rows that the index leads to, with what their names say. The fitting of the weights takes over here. */
  shortlist(texts: Texts, scope?: Json[]): { rows: KnownRow[]; features: (Features | undefined)[]; hits: KeyHits[] } {
    const names = this.namesOf(texts);
    const hits = this.keyHits(texts, scope);
    const numbers = [...hits.flatMap((hit) => hit.numbers), ...this.alike(names, scope)];
    const rows = [...this.read(new Set(numbers), scope).values()];
    const weighed = (all: (Name | undefined)[]): Names =>
      all.map((name, at) => name && (this.columns[at] as NameIndex).weigh(name));
    const ofRows = rows.map(([, values]) => weighed(this.namesOf(values.map(textOf))));
    return { rows, features: featuresOf(weighed(names), ofRows), hits };
  }

  /** For a person who looks for a row: those that have all the words typed, and then those that are like them. */
  search(query: string, scope: Json[] | undefined, most: number): KnownRow[] {
    const pieces = query.split(/\s+/).map(exactKeyOf).filter(Boolean);
    const hasAll = (text: string): boolean => pieces.every((piece) => text.includes(piece));
    const isWanted = ([key, values]: KnownRow): boolean => hasAll(exactKeyOf([...key, ...values].join(' ')));
    const alike = this.read(this.alike(this.namesOf(this.columns.map(() => query)), scope), scope);
    const found = new Map([...alike].filter(([, row]) => isWanted(row)));
    for (const number of scope ? this.byScope.itemsOf(termOf(keyTextOf(scope))) : this.rows.keys()) {
      if (found.size >= most) break;
      if (!hasAll(exactKeyOf(this.rows[number] ?? ''))) continue;
      for (const [, row] of this.read([number], scope)) if (isWanted(row)) found.set(number, row);
    }
    return [...new Map([...found, ...alike]).values()].slice(0, most);
  }

  private namesOf(texts: Texts): (Name | undefined)[] {
    return this.columns.map((column, at) => {
      const name = column instanceof NameIndex && texts[at] !== undefined ? nameOf(texts[at]) : undefined;
      return name?.words.length ? name : undefined;
    });
  }

  private alike(names: (Name | undefined)[], scope: Json[] | undefined): number[] {
    const clues = names.flatMap((name, at) => (name ? (this.columns[at] as NameIndex).cluesTo(name) : []));
    const wanted = scope && termOf(keyTextOf(scope));
    const scaleOf = (number: number): number =>
      !scope || this.scopes[number] === wanted ? (this.scales[number] as number) : 0;
    // Within one parent, a word that is common in the whole table may well be the one that tells.
    const budget = scope ? Infinity : SHORTLIST.budget;
    return bestItems(clues, { ...SHORTLIST, budget, total: this.rows.length }, scaleOf).map(({ item }) => item);
  }

  private keyHits(texts: Texts, scope: Json[] | undefined): KeyHits[] {
    const wanted = scope && termOf(keyTextOf(scope));
    return this.columns.flatMap((column, field) => {
      const key = exactKeyOf(texts[field] ?? '');
      if (!(column instanceof Postings)) return [];
      const numbers: number[] = [];
      for (const number of key ? column.itemsOf(termOf(key)) : []) {
        if (this.rows[number] !== undefined && this.scopes[number] === wanted) numbers.push(number);
      }
      const uniqueness = scope ? 1 : column.size / Math.max(1, this.filled[field] as number);
      return { field, numbers: numbers.slice(0, MOST_WITH_KEY), uniqueness };
    });
  }

  private read(numbers: Iterable<number>, scope: Json[] | undefined): Map<number, KnownRow> {
    const rows = new Map<number, KnownRow>();
    for (const number of numbers) {
      const row = this.rows[number] === undefined ? undefined : parsed(this.rows[number]);
      if (row && (!scope || keyTextOf(row[2] ?? []) === keyTextOf(scope))) rows.set(number, row);
    }
    return rows;
  }
}

function parsed(json: string): KnownRow {
  return parseJson(json) as KnownRow;
}

/** The same for a number and for its digits as text. */
export function keyTextOf(key: Json[]): string {
  return key.map(String).join('\0');
}

/** Undefined for a value that says nothing. */
export function textOf(value: Json | undefined): string | undefined {
  const text =
    isObject(value) || Array.isArray(value) ? Object.values(value).map(textOf).join(' ') : String(value ?? '');
  return /[\p{L}\p{N}]/u.test(text) ? text : undefined;
}
