import type { DataSource } from 'typeorm';
import type { Schema } from '../../shared/schema/model.ts';
import { sqlName } from '../../shared/tables/names.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { pagedStore } from './pages.ts';
import { prepareTables } from './prepare-tables.ts';
import { replaceRows, type Target } from './replace-rows.ts';
import { rowsOf } from './rows.ts';
import type { Store, StoredDocument, StoreOutcome } from './store.ts';

/** The store whose tables tercet makes from a schema. */
export function generatedTables(dataSource: DataSource, schema: Schema, table: string): Store {
  const plans = planTables(schema, table);
  const root = sqlName([table]);

  async function prepare(): Promise<Target> {
    return { dataSource, root, namespace: await prepareTables(dataSource, root, plans) };
  }

  async function writePage(target: Target, page: StoredDocument[]): Promise<StoreOutcome[]> {
    const documents = page.map((document) => rowsOf(plans, document));
    const ids = page.map(({ id }) => id);
    const tables = plans.map((plan) => ({ table: plan, rows: documents.flatMap((rows) => rows.get(plan.name) ?? []) }));
    await replaceRows(target, ids, tables);
    return documents.map((rows) => ({
      rows: Object.fromEntries([...rows].map(([name, { length }]) => [name, length])),
    }));
  }

  return pagedStore(prepare, writePage);
}
