import type { Trace } from '../layout.ts';
import type { Key, Kind, Slot } from '../row.ts';
import { keyText, type Statements, type Stored } from '../statements.ts';
import { currentCell, type Entry, editableColumns, rebase } from './entry.ts';
import type { Epochs } from './epochs.ts';

/**
 * Entries for rows that the ledger does not know, from what stands in the tables: the roots, and the rows under them
 * that `judge` accepts. Each takes its row's values as given, and doubts those that the application may have edited.
 */
export async function observe(
  { statements, epochs }: { statements: Statements; epochs: Epochs },
  root: Kind,
  { roots, judge }: Pick<Trace, 'roots' | 'judge'>,
): Promise<Entry[]> {
  const entries = new Map<string, Entry>();

  function note({ table, asked }: Kind, current: Stored, index: number, holder?: Entry, slot?: Slot): Entry[] {
    const state = judge(table, current, slot);
    const id = table.sql + keyText(current.key);
    if (!state || entries.has(id)) return [];
    const given = Object.fromEntries(asked.map((column) => [column, currentCell(current, table, column)]));
    const position = table.chosenKeys ? Number(current.values._position) : index;
    const epoch = epochs.get(table.sql) ?? 0;
    const entry: Entry = {
      table: table.sql,
      key: current.key,
      epoch,
      holder,
      slot: slot?.name,
      position,
      given,
      current,
    };
    entries.set(id, entry);
    if (state === 'foreign') return [Object.assign(entry, { isForeign: true })];

    const placing = table.chosenKeys ? table.bookkeeping : (slot?.joins ?? []).map(({ part }) => part);
    for (const column of editableColumns(table, entry)) {
      const { name } = column;
      // To be intact says nothing about a row's foreign keys, or about columns that its entity lacks.
      if (state === 'intact' && table.declared.includes(name) && !table.bookkeeping.includes(name))
        rebase(entry, column);
      else if (asked.includes(name) && !placing.includes(name)) entry.doubted = [...(entry.doubted ?? []), name];
    }
    return [entry];
  }

  async function descend(kind: Kind, holders: Entry[]): Promise<void> {
    const bySlot = new Map<string | undefined, Entry[]>([[undefined, holders]]);
    const slots = kind.slots.toSorted((a, b) => Number(!!a.through) - Number(!!b.through));
    for (const slot of holders.length > 0 ? slots : []) {
      const sources = bySlot.get(slot.through) ?? [];
      const keys = sources.map((source) => keyOfParts(source, slot));
      const found = await statements.read(slot.kind.table, keys, { lock: true });
      const parts = sources.flatMap((source, index) =>
        (found[index] ?? []).flatMap((row, position) =>
          slot.through
            ? note(slot.kind, row, source.position, source.holder, slot)
            : note(slot.kind, row, position, source, slot),
        ),
      );
      bySlot.set(slot.name, parts);
      await descend(slot.kind, parts);
    }
  }

  // One at a time, since a row of the root's table may turn out to nest in an earlier one.
  for (const [position, row] of roots.entries()) await descend(root, note(root, row, position));
  return [...entries.values()];
}

function keyOfParts({ current }: Entry, { joins }: Slot): Key {
  const textIn = (column: string): string | null =>
    current?.targets[column] ?? current?.values[column]?.toString() ?? null;
  return Object.fromEntries(joins.map(({ part, holder }) => [part, textIn(holder)]));
}
