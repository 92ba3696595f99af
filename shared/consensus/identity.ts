import { addTo, groupBy, sumOf } from '../lists.ts';
import { forEachScalar, type Node } from './tree.ts';

const ID_NAME = /[/_ -](?:id|Id|ID|uuid|key|ref|index|idx|position|seq)$|[a-z]I[dD]$/;
/** Any id may be made up, so it yields to the content beside it. */
const ID_WEIGHT = 0.25;
/** Different items often share a flag, a category or a single digit by chance. */
const CHANCE_WEIGHT = 0.3;
const NUMBERED = /^\D{0,24}(\d{1,9})$/;

/**
 * Sets the `identityWeight` of everything in the items of rival lists. A value tells which item it belongs to when few other items
 * have it, and tells nothing when it only numbers the items.
 */
export function weighItems(lists: Node[][]): void {
  const tables = lists.map((items) => {
    const columns = new Map<string, Node[]>();
    for (const item of items) forEachScalar(item, (scalar, column) => addTo(columns, column, scalar));
    return columns;
  });
  const numbering = new Set<string>();
  for (const columns of tables) {
    for (const [column, cells] of columns) if (columns.size > 1 && isNumbering(column, cells)) numbering.add(column);
  }
  for (const columns of tables) {
    for (const [column, cells] of columns) {
      const worth = numbering.has(column) ? 0 : ID_NAME.test(column) ? ID_WEIGHT : 1;
      for (const equals of groupBy(cells, (cell) => cell.key).values()) {
        for (const cell of equals)
          cell.identityWeight = (worth * (isOneOfFew(cell) ? CHANCE_WEIGHT : 1)) / Math.sqrt(equals.length);
      }
    }
  }
  for (const items of lists) for (const item of items) addUp(item);
}

/** Ids that count from 0 or 1, with or without a prefix, are the model's and not the document's. */
function isNumbering(column: string, cells: Node[]): boolean {
  if (!ID_NAME.test(column)) return false;
  const numbers = new Set(cells.map(({ value }) => Number(NUMBERED.exec(String(value))?.[1])));
  return numbers.size === cells.length && [...numbers].every((number) => number <= cells.length);
}

function isOneOfFew({ value, shape }: Node): boolean {
  return (
    typeof value === 'boolean' || shape?.kind === 'enum' || (Number.isInteger(value) && Math.abs(Number(value)) < 10)
  );
}

function addUp(node: Node): number {
  const children = node.fields ? [...node.fields.values()] : node.items;
  if (children) node.identityWeight = sumOf(children, addUp);
  node.fingerprint = undefined;
  node.bag = undefined;
  return node.identityWeight;
}
