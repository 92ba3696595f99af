import { EMPTY } from '../../../shared/tables/cells.ts';
import type { Trace } from '../layout.ts';
import type { Kind, Slot } from '../row.ts';
import { keyText, type Statements, type Stored } from '../statements.ts';
import { currentCell, type Entry, editableColumns, rebase } from './entry.ts';
import type { Epochs } from './epochs.ts';

/**
 * Entries for rows that the ledger does not know, from what stands in the tables: the roots, and the rows under them
 * that `judge` accepts. Each takes its row's values as given. Those of a row that is not known to be intact are doubted.
 */
export async function observe(
  { statements, epochs }: { statements: Statements; epochs: Epochs },
  root: Kind,
  { roots, judge }: Pick<Trace, 'roots' | 'judge'>,
): Promise<Entry[]> {
  const entries = new Map<string, Entry>();

  function note({ table, asked }: Kind, current: Stored, position: number, holder?: Entry, slot?: Slot): Entry[] {
    const state = judge(table, current, slot);
    const name = table.sql + keyText(current.key);
    if (!state || entries.has(name)) return [];
    const given = Object.fromEntries(asked.map((column) => [column, currentCell(current, table, column)]));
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
    if (typeof current.values._position === 'number') entry.position = current.values._position;
    const columns = editableColumns(table, entry);
    // What stands in the application's own columns of such a row is its own.
    for (const column of columns) if (state === 'intact' || asked.includes(column.name)) rebase(entry, column);
    const isAsked = (column: string): boolean => asked.includes(column) && !table.bookkeeping.includes(column);
    if (state === 'unknown') entry.doubted = columns.map((column) => column.name).filter(isAsked);
    entries.set(name, entry);
    return [entry];
  }

  async function descend(kind: Kind, holders: Entry[]): Promise<void> {
    for (const slot of holders.length > 0 ? kind.slots : []) {
      const { kind: inner, joins } = slot;
      const tied = holders.filter((one) => joins.every(({ holder }) => textIn(one, holder) !== EMPTY));
      const keys = tied.map((one) => Object.fromEntries(joins.map(({ part, holder }) => [part, textIn(one, holder)])));
      const found = await statements.read(inner.table, keys, { lock: true });
      const parts = tied.flatMap((holder, index) =>
        (found[index] ?? []).flatMap((row, position) => note(inner, row, position, holder, slot)),
      );
      await descend(inner, parts);
    }
  }

  // One at a time, since a row of the root's table may turn out to nest in an earlier one.
  for (const [position, row] of roots.entries()) await descend(root, note(root, row, position));
  return [...entries.values()];
}

function textIn({ current }: Entry, column: string): string {
  return current?.targets[column] ?? String(current?.values[column] ?? EMPTY);
}
