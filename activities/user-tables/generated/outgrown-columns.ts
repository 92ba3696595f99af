import { escapeIdentifier } from 'pg';
import type { Sql } from '../../../db/connections.ts';
import { codeOf } from '../../../shared/errors.ts';
import { groupBy } from '../../../shared/lists.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import { outgrowsBigint } from '../../../shared/tables/values.ts';
import { causeOf } from '../faults.ts';
import { type LiveColumn, readTable, typeIn } from '../live-tables.ts';
import { rowsUnder } from '../merge/shared-rows.ts';
import type { RecordRows, Table } from '../row.ts';

const VIEW_IN_THE_WAY = '0A000';

/** Makes numeric of each bigint column that one of the records' values is too large for. */
export async function widenOutgrownColumns(db: Sql, records: RecordRows[]): Promise<void> {
  for (const [table, rows] of groupBy(rowsUnder(records.map(({ root }) => root)), ({ kind }) => kind.table)) {
    for (const column of table.columns) {
      if (column.type.startsWith('bigint') && rows.some(({ values }) => outgrowsBigint(values.get(column.name))))
        await widen(db, table, column);
    }
  }
}

async function widen(db: Sql, table: Table, column: LiveColumn): Promise<void> {
  const wider = column.type.replace('bigint', 'numeric');
  // Values are cast to this type, which suits the column whether or not the transaction commits.
  column.bareType = wider;
  const live = await readTable(db, table.sql);
  if (!live || typeIn(live, column.name) !== column.type) return;
  try {
    await db.query(`ALTER TABLE ${table.sql} ALTER ${escapeIdentifier(column.name)} TYPE ${wider}`);
  } catch (error) {
    if (codeOf(error) !== VIEW_IN_THE_WAY) throw error;
    const cause = `a value needs numeric instead of bigint, but ${causeOf(error)}`;
    throw new DocumentFault(`${table.name}.${column.name}`, cause);
  }
}
