import type { Transactional } from '../../db/connections.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { planTables, type TablePlan } from '../../shared/tables/plan.ts';
import { widenOutgrownColumns } from './generated/outgrown-columns.ts';
import { prepareTables } from './generated/prepare-tables.ts';
import { chosenKeysOf, isOwnId, keyColumnsOf, recordsOf } from './generated/rows.ts';
import type { Layout, StoreSettings, Trace } from './layout.ts';
import type { LiveTable } from './live-tables.ts';
import { pagedStore } from './pages.ts';
import type { Kind, Table } from './row.ts';
import type { Statements } from './statements.ts';
import type { Store } from './store.ts';

const BOOKKEEPING = ['_document', '_position', '_parent_id'];

/** The store whose tables tercet makes from a schema. */
export function generatedTables(
  database: Transactional,
  schema: Schema,
  table: string,
  settings: StoreSettings = {},
): Store {
  const plans = planTables(schema, table);
  const needs = { key: keyColumnsOf(plans[0] as TablePlan, settings.key ?? []), isUnderWay: settings.isUnderWay };
  return pagedStore(database, settings, async () => layoutOf(plans, await prepareTables(database, plans, needs)));
}

function layoutOf(plans: TablePlan[], live: LiveTable[]): Layout {
  const kinds = new Map(plans.map((plan, index) => [kindOf(plan, live[index] as LiveTable), plan]));
  for (const [kind, { name, parent }] of kinds) {
    const holder = [...kinds.keys()].find(({ table }) => table.name === parent);
    holder?.slots.push({
      name,
      kind,
      joins: [{ part: '_parent_id', holder: '_id' }],
      isLone: false,
      isReferred: false,
    });
  }
  const [root] = [...kinds.keys()] as [Kind];
  return {
    // Whichever pipeline writes a generated table, `_document` names the same document in it.
    scope: root.table.sql,
    tables: [...kinds.keys()].map(({ table }) => table),
    root,
    locks: [root.table.sql],
    recordsOf: (id, value) => recordsOf(kinds, id, value),
    makeRoom: widenOutgrownColumns,
    takeTraces: (statements, ids) => tracesOf(statements, root.table, ids),
    writerOf: async (_statements, { values }) => (isOwnId(values._id) ? String(values._document) : undefined),
  };
}

function kindOf({ name, parent, columns }: TablePlan, live: LiveTable): Kind {
  const table: Table = {
    ...live,
    name,
    primaryKey: ['_id'],
    hasNaturalKey: false,
    uniqueKeys: [],
    bookkeeping: BOOKKEEPING,
    declared: columns.map((column) => column.name),
    stamps: [],
    chosenKeys: chosenKeysOf(name),
  };
  const own = BOOKKEEPING.filter((column) => parent !== undefined || column !== '_parent_id');
  return { table, asked: [...own, ...columns.map((column) => column.name)], frozen: ['_id'], slots: [] };
}

async function tracesOf(statements: Statements, table: Table, ids: string[]): Promise<Map<string, Trace>> {
  const keys = ids.map((id) => ({ _document: id }));
  const found = await statements.read(table, keys, { lock: true });
  const traces = new Map<string, Trace>();
  for (const [index, id] of ids.entries()) {
    const roots = found[index]?.toSorted((a, b) => Number(a.values._position) - Number(b.values._position)) ?? [];
    const judge: Trace['judge'] = (_table, { values }) =>
      values._document === id && isOwnId(values._id) ? 'unknown' : undefined;
    if (roots.length > 0) traces.set(id, { roots, judge, deleted: [] });
  }
  return traces;
}
