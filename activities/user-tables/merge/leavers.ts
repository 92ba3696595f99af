import { groupBy } from '../../../shared/lists.ts';
import { type Entry, editableColumns, isEdited, isRoot, withParts } from '../ledger/entry.ts';
import type { Table } from '../row.ts';
import { keyText, type Statements } from '../statements.ts';
import type { Pairing } from './pairing.ts';
import { release } from './release.ts';
import { EDITED, keptRecordWarning, leftWarning, UNCERTAIN } from './warnings.ts';

/** The rows that a document had and no longer calls for. They are deleted unless the application has a stake in them. */
export class Leavers {
  hasDeleted = false;
  /** Those that this write has no say in. */
  private readonly spared: Entry[];
  private leaving: Entry[];
  private held = new Map<Entry, string>();

  constructor(
    private readonly context: { statements: Statements; tables: Table[]; overwrite: boolean },
    pairing: Pairing,
  ) {
    const { unpaired, pairs, placed, found } = pairing;
    const rows = new Map([...pairs].map(([row, entry]) => [entry, row]));
    const isSpared = (entry: Entry): boolean => {
      // A record with a business key stands for itself, whatever comes later under its document's id.
      if (isRoot(entry) && entry.businessKey) return true;
      const holder = rows.get(entry.holder as Entry);
      const place = holder && placed.get(holder);
      if (holder && !holder.kind.slots.some(({ name }) => name === entry.slot)) return true;
      if (entry.isForeign || !this.tableOf(entry)) return true;
      // An unchanged record touches nothing, not even a row that has become free to go.
      const isRepeated = place
        ? pairing.isRepeated(place)
        : [...placed.values()].every((one) => pairing.isRepeated(one));
      return !!entry.hasLeft && isRepeated && !context.overwrite && (!entry.holder || !!holder);
    };
    const spared = new Set(withParts(unpaired.filter(isSpared), unpaired));
    // The document may now refer to a row of its own as a shared one.
    const shared = new Set([...found].map(([{ kind }, { key }]) => kind.table.sql + keyText(key)));
    this.spared = [...spared];
    this.leaving = unpaired.filter(
      (entry) => !spared.has(entry) && entry.current && !shared.has(entry.table + keyText(entry.key)),
    );
  }

  get remaining(): Entry[] {
    return [...this.spared, ...this.leaving];
  }

  async release(): Promise<void> {
    if (this.leaving.length === 0) return;
    const parts = groupBy(this.leaving, ({ holder }) => holder);
    const pinned = new Map(this.context.overwrite ? [] : this.leaving.flatMap((entry) => this.stakeIn(entry)));
    const partsOf = (entry: Entry): Entry[] => parts.get(entry) ?? [];
    const { deleted, held } = await release(this.context.statements, this.leaving, { pinned, partsOf });
    this.hasDeleted ||= deleted.length > 0;
    this.held = held;
    this.leaving = this.leaving.filter((entry) => held.has(entry));
  }

  /** Marks the rows that stay, and says why. */
  warnings(): string[] {
    const superseded = this.spared.filter((entry) => isRoot(entry) && entry.businessKey && !entry.hasLeft);
    const warnings = [
      ...superseded.flatMap((entry) => {
        const table = this.tableOf(entry);
        return table && entry.current ? [keptRecordWarning(table, entry)] : [];
      }),
      ...this.leaving
        .filter(({ holder }) => !this.held.has(holder as Entry))
        .map((entry) => leftWarning(this.tableOf(entry) as Table, entry, this.held.get(entry) ?? '')),
    ];
    for (const entry of [...superseded, ...this.leaving]) entry.hasLeft = true;
    return warnings;
  }

  private stakeIn(entry: Entry): [entry: Entry, reason: string][] {
    if (entry.doubted?.length) return [[entry, UNCERTAIN]];
    const columns = editableColumns(this.tableOf(entry) as Table, entry);
    return columns.some((column) => isEdited(entry, column)) ? [[entry, EDITED]] : [];
  }

  private tableOf({ table }: Entry): Table | undefined {
    return this.context.tables.find(({ sql }) => sql === table);
  }
}
