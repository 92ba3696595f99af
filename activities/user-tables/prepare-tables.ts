import { escapeIdentifier, escapeLiteral } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { unbounded } from '../../shared/tables/column-types.ts';
import type { ColumnPlan, TablePlan } from '../../shared/tables/plan.ts';
import { currentNamespace, type ExistingColumn, type ExistingTable, readTables } from './catalog.ts';
import { isRefusal, lock, qualified, transaction } from './sql.ts';
import { widening } from './widening.ts';

const OWN_COLUMNS = ['_id', '_document', '_parent_id', '_position'];

/** Makes the database fit the plan without ever dropping data. Gives the Postgres schema that holds the tables. */
export async function prepareTables(dataSource: DataSource, root: string, plans: TablePlan[]): Promise<string> {
  try {
    return await transaction(dataSource, async (db) => {
      const namespace = await currentNamespace(db);
      await new Preparation(db, namespace, root).apply(plans);
      return namespace;
    });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw refusal(`Postgres refused to set up the tables of ${root}: ${messageOf(error)}`, 'Mend that', error);
  }
}

class Preparation {
  constructor(
    private readonly db: EntityManager,
    private readonly namespace: string,
    private readonly root: string,
  ) {}

  async apply(plans: TablePlan[]): Promise<void> {
    const names = plans.map(({ name }) => name);
    await lock(this.db, 'exclusive', names.map(this.sql));
    const existing = await readTables(this.db, this.namespace, names, this.markEnd);
    for (const table of existing) await this.check(table, names.includes(table.name));

    const found = new Map(existing.map((table) => [table.name, table]));
    const missing = plans.filter(({ name }) => !found.has(name));
    // Keys come after all tables, so that Postgres gives no index the name of one.
    for (const plan of missing) await this.create(plan);
    for (const plan of missing) await this.index(plan);
    for (const plan of plans) {
      const table = found.get(plan.name);
      if (table) await this.extend(plan, table);
      if (plan.parent !== undefined && plan.parent !== table?.parent) await this.link(plan.name, plan.parent);
      await this.describe(plan, table);
    }
  }

  private async check({ name, comment }: ExistingTable, planned: boolean): Promise<void> {
    // The mark holds the table's name, so a table that was renamed has become the user's.
    const ours = comment?.endsWith(this.mark(name));
    if (planned && !ours) {
      throw refusal(`${name} already exists, and tercet did not make it for ${this.root}`, 'Rename it');
    }
    if (!planned && ours && (await this.holdsData(name))) {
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

  private async extend(plan: TablePlan, table: ExistingTable): Promise<void> {
    const kept = new Set([...OWN_COLUMNS, ...plan.columns.map(({ name }) => name)]);
    for (const { name } of table.columns) {
      if (kept.has(name) || !(await this.holdsData(table.name, name))) continue;
      throw refusal(
        `The column ${table.name}.${name} holds data, but its field is not in the schema`,
        `Put the field back, run ${this.dropColumn(table.name, name)}`,
      );
    }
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
    const text = [plan.description, this.mark(plan.name)].filter(Boolean).join('\n\n');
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
    const found = await this.db.query<unknown[]>(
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

  /** The end of a table's comment, which says whose it is. Existing tables carry it, so it can never change. */
  private mark(table: string): string {
    return `[tercet table ${table}${this.markEnd}`;
  }

  private get markEnd(): string {
    return `, root ${this.root}]`;
  }

  private readonly sql = (table: string): string => qualified(this.namespace, table);
}

function refusal(reason: string, remedy: string, cause?: unknown): TercetError {
  return new TercetError('usage', `${reason}. ${remedy}, or give the store step another \`table\`.`, { cause });
}
