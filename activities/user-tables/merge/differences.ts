import { groupBy } from '../../../shared/lists.ts';
import { EMPTY } from '../../../shared/tables/cells.ts';
import { cellIn, type Entry } from '../ledger/entry.ts';
import type { RecordRows, Row } from '../row.ts';
import type { Stored } from '../statements.ts';
import { mentionsOf, Pairing } from './pairing.ts';

/** The columns and lists in which a record differs from the one that the entries were written for. */
export function differencesOf(record: RecordRows, root: Entry, entries: Entry[], found: Map<Row, Stored>): string[] {
  if (root.content === record.content) return [];
  const pairing = new Pairing([record], entries, found, new Map([[record.root, root]]));
  const unpaired = groupBy(pairing.unpaired, ({ holder }) => holder);
  const differences = new Set<string>();
  for (const { row } of pairing.placed.values()) {
    const { table, asked, slots } = row.kind;
    const entry = pairing.pairs.get(row);
    if (!entry) {
      differences.add(`the rows of ${table.name}`);
      continue;
    }
    const [cells, mentions] = [pairing.cellsOf(row), mentionsOf(row)];
    for (const name of asked) {
      const mention = cellIn(mentions, name);
      const isSame =
        cellIn(cells, name) === (cellIn(entry.given, name) ?? EMPTY) ||
        (mention !== undefined && mention === cellIn(entry.mentions, name));
      if (!isSame && !(table.chosenKeys && table.bookkeeping.includes(name))) differences.add(`${table.name}.${name}`);
    }
    for (const part of unpaired.get(entry) ?? []) {
      const slot = !part.hasLeft && slots.find(({ name }) => name === part.slot);
      if (slot) differences.add(`the rows of ${slot.kind.table.name}`);
    }
  }
  return [...differences];
}
