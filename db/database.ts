import pg from 'pg';
import { databaseFaultOf, type Origin, waitingFor } from '../shared/jobs/database-faults.ts';
import type { Failure } from '../shared/jobs/job.ts';
import { parseJson } from '../shared/json/text.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import { Connections, type Sql } from './connections.ts';
import { migrate } from './migrate.ts';
import { ObjectStore } from './object-store.ts';

export type { Sql };

const { JSON: JSON_TYPE, INT8, NUMERIC } = pg.types.builtins;
const types = new pg.TypeOverrides();
types.setTypeParser(JSON_TYPE, parseJson);
types.setTypeParser(INT8, Number);
types.setTypeParser(NUMERIC, Number);

/** Longer than anything waits before it tries a statement again. */
const FAULT_LASTS_MS = 3000;

/** tercet's own tables, in the Postgres schema `tercet`. */
export class Database extends Connections {
  /** Made up when the tables were. It keeps apart the task queues of databases that share a Temporal namespace. */
  id = '';
  /** Where new originals go, if not into this database. */
  objects?: ObjectStore;
  protected override readonly origin: Origin = { setting: 'TERCET_DATABASE_URL', isOwn: true };
  private lastFault?: { obstacle: Failure; at: number };

  static async open(url: string, env: Environment = {}): Promise<Database> {
    const database = await new Database(url, types).connect('TERCET_DATABASE_URL');
    try {
      await migrate(database);
      database.lastFault = undefined; // A new database had no tables to ask.
      database.id = (await database.query<{ id: string }>('SELECT id FROM tercet.database'))[0]?.id ?? '';
      database.objects = await ObjectStore.at(env, database.id);
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  /** What it has been refusing just now, also to those who try again without a word. */
  get obstacle(): Failure | undefined {
    return this.lastFault && Date.now() - this.lastFault.at < FAULT_LASTS_MS ? this.lastFault.obstacle : undefined;
  }

  async isReadOnly(): Promise<boolean> {
    const [row] = await this.query<{ is: boolean }>(`SELECT current_setting('transaction_read_only')::boolean AS is`);
    return row?.is ?? false;
  }

  protected override fail(error: unknown): never {
    this.note(error);
    const fault = databaseFaultOf(error);
    if (fault) this.lastFault = { obstacle: waitingFor(fault), at: Date.now() };
    throw error;
  }
}

/** Holds a lock on a name until the transaction ends. */
export async function lock(sql: Sql, name: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`tercet ${name}`]);
}
