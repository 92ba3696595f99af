import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import type { Row, SharedKey } from '../row.ts';
import { keyText, type Statements, type Stored, type Values } from '../statements.ts';
import { rowName } from './warnings.ts';

/** The shared rows among a document's that exist. Nothing is added to those, so their parts are not looked at. */
export async function findSharedRows(statements: Statements, roots: Row[]): Promise<Map<Row, Stored>> {
  const found = new Map<Row, Stored>();
  const sought = new Set<Row>();

  async function find(row: Row): Promise<Stored | undefined> {
    if (sought.has(row)) return found.get(row);
    sought.add(row);
    for (const key of row.sharedKeys) {
      const stored = await rowWithKey(statements, row, key, find);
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

/** Throws a `DocumentFault` where a link would be a guess, and gives a warning for each that is doubtful. */
export async function checkSharedRows(
  statements: Statements,
  roots: Row[],
  found: Map<Row, Stored>,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const row of rowsUnder(roots).filter(({ match }) => match === 'linked')) {
    if (found.has(row) || rowsUnder([...found.keys()].flatMap(partsOf)).includes(row)) continue;
    throw new DocumentFault(
      row.kind.table.name,
      'the row that it was matched to has been deleted since. Run the document again',
    );
  }
  for (const [row, stored] of found) {
    const { name } = row.kind.table;
    const linked = rowName(name, stored.key);
    if (row.match === 'new') {
      const remedy = "Compare by that key too, in the match step's `by`, or pick that row";
      throw new DocumentFault(name, `a new row would repeat a unique key of ${linked}. ${remedy}`);
    }
    for (const key of row.sharedKeys.length > 1 ? row.sharedKeys : []) {
      const other = await rowWithKey(statements, row, key, async (target) => found.get(target));
      const columns = key.parts.map(({ column }) => column);
      if (other && keyText(other.key) !== keyText(stored.key)) {
        const cause = `its unique keys point at different rows: ${linked}, and by ${columns.join(' and ')} ${rowName(name, other.key)}`;
        throw new DocumentFault(
          name,
          `${cause}. Correct the one or the other, or let a match step hold such documents`,
        );
      }
      if (!other && !key.where && columns.every((column) => stored.values[column] !== null)) {
        warnings.push(`It is linked to ${linked}, which has another ${columns.join(' and ')} than the document gives.`);
      }
    }
  }
  return warnings;
}

async function rowWithKey(
  statements: Statements,
  { kind }: Row,
  { parts, where }: SharedKey,
  find: (target: Row) => Promise<Stored | undefined>,
): Promise<Stored | undefined> {
  const key: Values = new Map();
  for (const part of parts) {
    const value = part.row ? (await find(part.row))?.targets[part.target] : part.value;
    if (value !== undefined) key.set(part.column, value);
  }
  return key.size === parts.length ? statements.find(kind.table, key, where) : undefined;
}

/** The rows, and all that nests in them. */
export function rowsUnder(roots: Row[]): Row[] {
  const reached = new Set(roots);
  for (const row of reached) for (const part of partsOf(row)) reached.add(part);
  return [...reached];
}

export function isShared({ sharedKeys, match }: Row): boolean {
  return sharedKeys.length > 0 || match !== undefined;
}

function partsOf(row: Row): Row[] {
  return [...row.parts.values()].flat();
}
