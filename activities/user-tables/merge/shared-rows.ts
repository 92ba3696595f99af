import type { Row } from '../row.ts';
import type { Statements, Stored, Values } from '../statements.ts';

/** The shared rows among a document's that exist. Nothing is added to those, so their parts are not looked at. */
export async function findSharedRows(statements: Statements, roots: Row[]): Promise<Map<Row, Stored>> {
  const found = new Map<Row, Stored>();
  const sought = new Set<Row>();

  async function find(row: Row): Promise<Stored | undefined> {
    if (sought.has(row)) return found.get(row);
    sought.add(row);
    for (const { parts, where } of row.sharedKeys) {
      const key: Values = new Map();
      for (const part of parts) {
        const value = part.row ? (await find(part.row))?.targets[part.target] : part.value;
        if (value !== undefined) key.set(part.column, value);
      }
      const stored = key.size === parts.length && (await statements.find(row.kind.table, key, where));
      if (stored) return found.set(row, stored).get(row);
    }
    return undefined;
  }

  const reached = new Set(roots);
  for (const row of reached) {
    if (row.sharedKeys.length === 0 || !(await find(row))) for (const part of partsOf(row)) reached.add(part);
  }
  return found;
}

/** The rows, and all that nests in them. */
export function rowsUnder(roots: Row[]): Row[] {
  const reached = new Set(roots);
  for (const row of reached) for (const part of partsOf(row)) reached.add(part);
  return [...reached];
}

export function isShared({ sharedKeys }: Row): boolean {
  return sharedKeys.length > 0;
}

function partsOf(row: Row): Row[] {
  return [...row.parts.values()].flat();
}
