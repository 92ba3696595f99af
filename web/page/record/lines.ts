import { isWithin } from '../../../shared/json/pointers.ts';
import type { Row } from './rows.ts';
import { nameOfField } from './values.ts';

/** A line on screen: one field, a table's head, or an item of a table, whose first cell is the item itself. */
export interface Line {
  kind: 'field' | 'head' | 'item';
  /** A head has those of the item below it. */
  cells: Row[];
}

/** Lists of objects become tables. A list within an item follows that item. */
export function linesOf(row: Row): Line[] {
  const lines: Line[] = [{ kind: 'field', cells: [row] }];
  const isTable =
    Array.isArray(row.value) && row.children.every(({ shape, isGroup }) => shape.kind === 'object' && isGroup);
  if (!isTable) return lines.concat(row.children.flatMap(linesOf));
  let head: string | undefined;
  for (const item of row.children) {
    const parts = flattened(item);
    const cells = [item, ...parts.filter((part) => !standsBelow(part))];
    const below = parts.filter(standsBelow).flatMap(linesOf);
    const labels = cells.map((cell) => labelOfCell(cell, item)).join('\n');
    if (labels !== head) lines.push({ kind: 'head', cells });
    lines.push({ kind: 'item', cells }, ...below);
    head = below.length > 0 ? undefined : labels;
  }
  return lines;
}

const standsBelow = ({ isGroup }: Row): boolean => isGroup;

function flattened(row: Row): Row[] {
  return row.children.flatMap((child) => (child.isGroup && child.shape.kind === 'object' ? flattened(child) : child));
}

export function labelOfCell(cell: Row, item: Row): string {
  return cell === item ? '#' : nameOfField(cell.pointer.slice(item.pointer.length));
}

/** The line and the cell in which a row is shown. An object within an item is shown by its first field. */
export function placeOf(lines: Line[], row: Row): [line: number, cell: number] {
  for (const fits of [(cell: Row) => cell === row, (cell: Row) => isWithin(cell.pointer, row.pointer)]) {
    const line = lines.findIndex(({ kind, cells }) => kind !== 'head' && cells.some(fits));
    if (line >= 0) return [line, lines[line]?.cells.findIndex(fits) ?? 0];
  }
  return row.parent ? placeOf(lines, row.parent) : [0, 0];
}
