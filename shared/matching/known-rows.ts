import { rounded } from '../consensus/confidence.ts';
import { type Json, type JsonObject, own } from '../json/json.ts';
import { sumOf } from '../lists.ts';
import type { Mention } from './mentions.ts';
import { keyTextOf, type RowIndex } from './row-index.ts';
import type { KnownRow, MatchCandidate, RowSource } from './types.ts';

const MOST_FOUND = 20;

export interface LookedUp {
  /** The likeliest first. */
  candidates: MatchCandidate[];
  /** Those of them that have another value for a key than the mention. */
  contradicted: Set<MatchCandidate>;
  /** The columns that point at different rows, if any do. */
  conflict?: string[];
}

/** A source's rows as they were last read, by the names of their columns. */
export class KnownRows {
  constructor(
    private readonly index: RowIndex,
    private readonly source: RowSource,
    readonly keyColumns: string[],
    /** Whether this database user may add rows. */
    readonly takesRows: boolean,
  ) {}

  /** @param parent the key of the row that they must belong to. */
  lookUp({ texts }: Pick<Mention, 'texts'>, parent?: JsonObject): LookedUp {
    const { rows, conflict } = this.index.lookUp(texts, parent && Object.values(parent));
    const candidates = rows.map(({ key, values, confidence }) => ({ ...this.named([key, values]), confidence }));
    return {
      candidates,
      contradicted: new Set(candidates.filter((_, at) => rows[at]?.hasOtherKey)),
      conflict: conflict?.map((at) => this.source.columns[at]?.name ?? ''),
    };
  }

  withKey(key: JsonObject, parent?: JsonObject): Omit<MatchCandidate, 'confidence'> | undefined {
    const parts = this.keyColumns.map((name) => own(key, name) ?? null);
    const row = this.index.withKey(parts, parent && Object.values(parent));
    return row && this.named(row);
  }

  search(query: string, parent?: JsonObject): Omit<MatchCandidate, 'confidence'>[] {
    return this.index.search(query, parent && Object.values(parent), MOST_FOUND).map((row) => this.named(row));
  }

  private named([key, values]: KnownRow): Omit<MatchCandidate, 'confidence'> {
    const paired = (names: string[], parts: Json[]): JsonObject =>
      Object.fromEntries(names.map((name, at) => [name, parts[at] ?? null]));
    const columns = this.source.columns.map(({ name }) => name);
    return { key: paired(this.keyColumns, key), values: paired(columns, values) };
  }
}

export function chanceOfNone({ candidates }: LookedUp): number {
  return rounded(Math.max(0, 1 - sumOf(candidates, ({ confidence }) => confidence)));
}

export function textOfKey(key: JsonObject): string {
  return JSON.stringify(keyTextOf(Object.values(key)));
}
