import { escapeIdentifier, escapeLiteral } from 'pg';
import type { Sql, Transactional } from '../../../db/connections.ts';
import { digestOf } from '../../../shared/digest.ts';
import { messageOf, TercetError } from '../../../shared/errors.ts';
import { unbounded } from '../../../shared/tables/column-types.ts';
import { sqlName } from '../../../shared/tables/names.ts';
import type { ColumnPlan, TablePlan } from '../../../shared/tables/plan.ts';
import type { StoreSettings } from '../layout.ts';
import { createLedger } from '../ledger/ledger.ts';
import { readMadeColumns, saveMadeColumns } from '../ledger/made-columns.ts';
import { type LiveTable, readTable } from '../live-tables.ts';
import { currentNamespace, isRefusal, lock, qualified, transaction } from '../sql.ts';
import { type ExistingColumn, type ExistingTable, markEndOf, markOf, readTables } from './catalog.ts';
import { widening } from './widening.ts';

interface Needs extends Pick<StoreSettings, 'isUnderWay'> {
  /** The root's columns by which duplicates are looked up. */
  key: string[];
}

/** Makes the database fit the plan without ever dropping data. */
export async function prepareTables(database: Transactional, plans: TablePlan[], needs: Needs): Promise<LiveTable[]> {
  const root = plans[0]?.name ?? '';
  try {
    return await transaction(database, async (db) => {
      const namespace = await currentNamespace(db);
      await new Preparation(db, namespace, root).apply(plans, needs);
      const live: LiveTable[] = [];
      for (const { name } of plans) live.push((await readTable(db, qualified(namespace, name))) as LiveTable);
      return live;
    });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw refusal(`Postgres refused to set up the tables of ${root}: ${messageOf(error)}`, 'Mend that', error);
  }
}

class Preparation {
  constructor(
    private readonly db: Sql,
    private readonly namespace: string,
    private readonly root: string,
  ) {}

  async apply(plans: TablePlan[], { key, isUnderWay = false }: Needs): Promise<void> {
    const names = plans.map(({ name }) => name);
    await lock(this.db, names.map(this.sql));
    await createLedger(this.db);
    const existing = await readTables(this.db, this.namespace, names, markEndOf(this.root));
    for (const table of existing) await this.check(table, names.includes(table.name), isUnderWay);

    const found = new Map(existing.map((table) => [table.name, table]));
    const missing = plans.filter(({ name }) => !found.has(name));
    // Keys come after all tables, so that Postgres gives no index the name of one.
    for (const plan of missing) await this.create(plan);
    for (const plan of missing) await this.index(plan);
    for (const plan of plans) {
      const table = found.get(plan.name);
      await this.claimColumns(plan, table, isUnderWay);
      if (table) await this.extend(plan, table);
      if (plan.parent !== undefined && plan.parent !== table?.parent) await this.link(plan.name, plan.parent);
      await this.describe(plan, table);
    }
    if (key.length > 0) await this.indexKey(key);
  }

  /** Not unique, since the application may hold duplicates of its own. */
  private async indexKey(columns: string[]): Promise<void> {
    const name = sqlName([this.root, 'key', digestOf(columns).slice(0, 8)]);
    if ((await readTables(this.db, this.namespace, [name])).length > 0) return;
    await this.db.query(
      `CREATE INDEX ${escapeIdentifier(name)} ON ${this.sql(this.root)} (${columns.map(escapeIdentifier).join(', ')})`,
    );
  }

  private async check({ name, comment }: ExistingTable, planned: boolean, isUnderWay: boolean): Promise<void> {
    // The mark holds the table's name, so a table that was renamed has become the user's.
    const ours = comment?.endsWith(markOf(name, this.root));
    if (planned && !ours) {
      throw refusal(`${name} already exists, and tercet did not make it for ${this.root}`, 'Rename it');
    }
    if (!planned && ours && !isUnderWay && (await this.holdsData(name))) {
      throw refusal(
        `The table ${name} holds rows, but its list is no longer in the schema`,
        `Put the list back, run DROP TABLE ${this.sql(name)} CASCADE`,
      );
    }
  }

  private async create({ name, parent, columns }: TablePlan): Promise<void> {
    const definitions = [
      '_id uuid NOT NULL',
      '_document text NOT NULL',
      ...(parent === undefined ? [] : ['_parent_id uuid NOT NULL']),
      '_position integer NOT NULL',
      ...columns.map((column) => `${escapeIdentifier(column.name)} ${column.type}`),
    ];
    await this.db.query(`CREATE TABLE ${this.sql(name)} (${definitions.join(', ')})`);
  }

  private async index({ name, parent }: TablePlan): Promise<void> {
    await this.alter(name, 'ADD PRIMARY KEY (_id)');
    await this.db.query(`CREATE INDEX ON ${this.sql(name)} (_document)`);
    if (parent !== undefined) await this.db.query(`CREATE INDEX ON ${this.sql(name)} (_parent_id)`);
  }

  private async link(table: string, parent: string): Promise<void> {
    if (await this.holdsData(table)) {
      throw refusal(
        `The table ${table} holds rows that no foreign key ties to ${parent}`,
        `Run DROP TABLE ${this.sql(table)} CASCADE`,
      );
    }
    // An empty table may still point at the parent that it had in an earlier schema.
    await this.alter(
      table,
      `DROP CONSTRAINT IF EXISTS _parent,
       ADD CONSTRAINT _parent FOREIGN KEY (_parent_id) REFERENCES ${this.sql(parent)} (_id) ON DELETE CASCADE`,
    );
  }

  /** A field that has left the schema would leave stale values behind. Any other column is the application's. */
  private async claimColumns(plan: TablePlan, table: ExistingTable | undefined, isUnderWay: boolean): Promise<void> {
    const names = plan.columns.map(({ name }) => name);
    for (const name of table ? await readMadeColumns(this.db, this.sql(plan.name)) : []) {
      if (names.includes(name) || !table?.columns.some((column) => column.name === name)) continue;
      if (isUnderWay) names.push(name);
      else if (await this.holdsData(plan.name, name)) {
        throw refusal(
          `The column ${plan.name}.${name} holds data, but its field is not in the schema`,
          `Put the field back, rename the column to keep it as your own, run ${this.dropColumn(plan.name, name)}`,
        );
      }
    }
    await saveMadeColumns(this.db, this.sql(plan.name), names);
  }

  private async extend(plan: TablePlan, table: ExistingTable): Promise<void> {
    for (const column of plan.columns) {
      const existing = table.columns.find(({ name }) => name === column.name);
      if (existing) await this.retype(table.name, existing, column);
      else await this.alter(table.name, `ADD COLUMN ${escapeIdentifier(column.name)} ${column.type}`);
    }
  }

  private async retype(table: string, { type: from }: ExistingColumn, { name, type: to }: ColumnPlan): Promise<void> {
    if (from === to || from === unbounded(to)) return;
    const column = escapeIdentifier(name);
    const type = from.startsWith('numeric') ? unbounded(to) : to;
    const conversion = widening(column, from, type);
    if (!conversion && (await this.holdsData(table, name))) {
      throw refusal(
        `The column ${table}.${name} holds ${from} values, and changing it to ${to} could lose data`,
        `Change the field back, convert the column yourself, run ${this.dropColumn(table, name)}`,
      );
    }
    await this.alter(table, `ALTER COLUMN ${column} TYPE ${type} USING ${conversion ?? 'NULL'}`);
  }

  private async describe(plan: TablePlan, table: ExistingTable | undefined): Promise<void> {
    const text = [plan.description, markOf(plan.name, this.root)].filter(Boolean).join('\n\n');
    await this.comment(`TABLE ${this.sql(plan.name)}`, text, table?.comment);
    for (const { name, description } of plan.columns) {
      const current = table?.columns.find((column) => column.name === name)?.comment;
      if (description)
        await this.comment(`COLUMN ${this.sql(plan.name)}.${escapeIdentifier(name)}`, description, current);
    }
  }

  private async comment(target: string, text: string, current: string | null | undefined): Promise<void> {
    const storable = text.replaceAll('\0', '').toWellFormed();
    if (storable !== current) await this.db.query(`COMMENT ON ${target} IS ${escapeLiteral(storable)}`);
  }

  private async holdsData(table: string, column = '_id'): Promise<boolean> {
    const found = await this.db.query<unknown>(
      `SELECT FROM ${this.sql(table)} WHERE ${escapeIdentifier(column)} IS NOT NULL LIMIT 1`,
    );
    return found.length > 0;
  }

  private async alter(table: string, change: string): Promise<void> {
    await this.db.query(`ALTER TABLE ${this.sql(table)} ${change}`);
  }

  private dropColumn(table: string, column: string): string {
    return `ALTER TABLE ${this.sql(table)} DROP COLUMN ${escapeIdentifier(column)}`;
  }

  private readonly sql = (table: string): string => qualified(this.namespace, table);
}

function refusal(reason: string, remedy: string, cause?: unknown): TercetError {
  return new TercetError('usage', `${reason}. ${remedy}, or give the store step another \`table\`.`, { cause });
}
