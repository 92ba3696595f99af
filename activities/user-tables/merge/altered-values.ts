import { groupBy } from '../../../shared/lists.ts';
import { quote } from '../../../shared/schema/problems.ts';
import { isAltered } from '../../../shared/tables/alterations.ts';
import { columnOf } from '../live-tables.ts';
import type { Row } from '../row.ts';
import type { Stored } from '../statements.ts';

export interface WrittenRow {
  row: Row;
  columns: Iterable<string>;
  /** As it came back. */
  stored: Stored | undefined;
}

/** A warning for each column that has rounded or cut what it was given, which Postgres does without a word. */
export function alteredValueWarnings(written: WrittenRow[]): string[] {
  const altered: { column: string; given: unknown; held: unknown }[] = [];
  for (const { row, columns, stored } of written) {
    for (const name of columns) {
      const given = row.values.get(name);
      const held = stored?.values[name];
      if (held === undefined || !isAltered(given, held)) continue;
      const { table } = row.kind;
      const type = columnOf(table, name)?.type ?? '';
      // JSON is given as its text, and is kept whole.
      if (!type.startsWith('json')) altered.push({ column: `${table.name}.${name} (${type})`, given, held });
    }
  }
  return [...groupBy(altered, ({ column }) => column)].map(([column, [first, ...others]]) => {
    const more = others.length > 0 ? `, and has changed ${others.length} more of this document's values` : '';
    const change = `was given ${quote(String(first?.given))} and holds ${quote(String(first?.held))}`;
    return `The column ${column} ${change}${more}. Give it a type that keeps such values.`;
  });
}
