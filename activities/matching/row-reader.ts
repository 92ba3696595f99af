import type { JsonObject } from '../../shared/json/json.ts';
import type { KnownRows } from '../../shared/matching/known-rows.ts';
import type { Shape } from '../../shared/schema/model.ts';

/** Where a matched field's rows come from. Opening one checks that they can be read. */
export interface RowReader {
  /** What a stored record needs to hold a key. */
  keyShape: Shape;
  /** Brings what it holds up to date, and gives that. Only one read may be under way. */
  read(): Promise<KnownRows>;
  /** Adds a row, and gives its key. Throws a `DocumentFault` if the values do not make one. */
  insert?(values: JsonObject, parent?: JsonObject): Promise<JsonObject>;
}

/** A look at the source that takes longer is not repeated for every page of documents. */
const QUICK_MS = 100;
/** How many times as long as it took such a look is trusted, so that a large table is left alone most of the time. */
const TRUSTED = 5;

/** A source's rows, for all the jobs of a process. Those who ask at the same time share one look at it. */
export class FollowedRows {
  private last?: { rows: KnownRows; begunAt: number; trustedUntil: number };
  private reading?: Promise<unknown>;

  constructor(readonly reader: RowReader) {}

  /** @param notBefore they must show all that was written before this time. */
  async current(notBefore: number): Promise<KnownRows> {
    const askedAt = performance.now();
    for (;;) {
      const { rows, begunAt = -1, trustedUntil = 0 } = this.last ?? {};
      if (rows && (begunAt >= askedAt || (begunAt >= notBefore && askedAt < trustedUntil))) return rows;
      this.reading ??= this.read().finally(() => (this.reading = undefined));
      await this.reading;
    }
  }

  private async read(): Promise<void> {
    const begunAt = performance.now();
    const rows = await this.reader.read();
    const took = performance.now() - begunAt;
    // The first look also builds the index, and says nothing of how long the next will take.
    const trustedFor = took < QUICK_MS ? 0 : took + (this.last ? TRUSTED * took : 0);
    this.last = { rows, begunAt, trustedUntil: begunAt + trustedFor };
  }
}
