import { type ColumnType, isArrayType, itemType } from '../../../shared/tables/column-types.ts';

/** For each type, those that hold all of its values. */
const WIDER = new Map<string, string[]>([
  ['text', ['text']],
  ['bigint', ['bigint', 'numeric', 'text']],
  ['numeric', ['numeric', 'text']],
  ['boolean', ['boolean', 'text']],
  ['date', ['date', 'timestamptz', 'text']],
  ['timestamptz', ['timestamptz', 'text']],
]);

/** The SQL that converts a column's values with nothing lost, or undefined if there is none. */
export function widening(column: string, from: string, to: ColumnType): string | undefined {
  if (to === 'jsonb') return `to_jsonb(${column})`;
  if (!WIDER.get(from.replace('[]', ''))?.includes(itemType(to))) return undefined;
  if (isArrayType(from) === isArrayType(to)) return `${column}::${to}`;
  return isArrayType(to) ? `CASE WHEN ${column} IS NOT NULL THEN ARRAY[${column}]::${to} END` : undefined;
}
