import type { DataSource } from 'typeorm';
import type { Schema } from '../../shared/schema/model.ts';
import { sqlName } from '../../shared/tables/names.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { writeInPages } from './pages.ts';
import { prepareTables } from './prepare-tables.ts';
import { replaceRows, type Target } from './replace-rows.ts';
import { rowsOf } from './rows.ts';
import type { Store, StoredDocument, StoreOutcome } from './store.ts';

/** The store whose tables tercet makes from a schema. Its `write` prepares them first, unless that has been done. */
export function generatedTables(dataSource: DataSource, schema: Schema, table: string): Store {
  const plans = planTables(schema, table);
  const root = sqlName([table]);
  let prepared: Target | undefined;

  async function prepare(): Promise<Target> {
    prepared = { dataSource, root, namespace: await prepareTables(dataSource, root, plans) };
    return prepared;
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

  return {
    async prepare() {
      await prepare();
    },
    async write(documents) {
      const target = prepared ?? (await prepare());
      try {
        return await writeInPages(documents, (page) => writePage(target, page));
      } catch (error) {
        // Someone may have changed the tables, so the retry looks at them again.
        prepared = undefined;
        throw error;
      }
    },
  };
}
