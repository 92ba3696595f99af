import pg from 'pg';
import type { DataSource, QueryRunner } from 'typeorm';
import { parseJson } from '../json/text.ts';
import { connectTo } from './connect.ts';
import { MIGRATIONS, migrate } from './migrate.ts';

export interface Sql {
  query<Row>(text: string, parameters?: unknown[]): Promise<Row[]>;
}

const { JSON: JSON_TYPE, INT8, NUMERIC } = pg.types.builtins;
const types = new pg.TypeOverrides();
types.setTypeParser(JSON_TYPE, parseJson);
types.setTypeParser(INT8, Number);
types.setTypeParser(NUMERIC, Number);

/** tercet's own tables, in the Postgres schema `tercet`. */
export class Database implements Sql {
  private constructor(
    readonly url: string,
    private readonly dataSource: DataSource,
  ) {}

  static async open(url: string): Promise<Database> {
    const options = { schema: 'tercet', migrations: MIGRATIONS, extra: { types } };
    const dataSource = await connectTo(url, 'TERCET_DATABASE_URL', options);
    try {
      await migrate(dataSource);
    } catch (error) {
      await dataSource.destroy();
      throw error;
    }
    return new Database(url, dataSource);
  }

  async query<Row>(text: string, parameters?: unknown[]): Promise<Row[]> {
    const runner = this.dataSource.createQueryRunner();
    try {
      return await sqlOver(runner).query<Row>(text, parameters);
    } finally {
      await runner.release();
    }
  }

  transaction<Value>(work: (sql: Sql) => Promise<Value>): Promise<Value> {
    return this.dataSource.transaction((manager) => work(sqlOver(manager.queryRunner as QueryRunner)));
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }
}

/** Holds a lock on a name until the transaction ends. */
export async function lock(sql: Sql, name: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`tercet ${name}`]);
}

function sqlOver(runner: QueryRunner): Sql {
  return { query: async (text, parameters) => (await runner.query(text, parameters, true)).records };
}
