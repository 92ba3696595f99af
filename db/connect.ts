import pg from 'pg';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { messageOf, TercetError } from '../shared/errors.ts';

const CONNECTION = { application_name: 'tercet', keepAlive: true, connectionTimeoutMillis: 10_000 };

/** @param setting names where the URL came from, since the URL itself may hold a password. */
export function openPool(url: string, setting: string, types: pg.CustomTypesConfig): Promise<pg.Pool> {
  return connecting(url, setting, async () => {
    const pool = new pg.Pool({ ...CONNECTION, connectionString: url, types });
    // A lost connection fails its query, and leaves the pool. Unheard, its event would end the process.
    pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    (await pool.connect()).release();
    return pool;
  });
}

/** For migrations and users' tables. Most commands need neither, and are spared loading TypeORM. */
export function openDataSource(
  url: string,
  setting: string,
  options: Pick<DataSourceOptions, 'migrations'> & { schema?: string } = {},
): Promise<DataSource> {
  return connecting(url, setting, async () => {
    const { DataSource } = await import('typeorm');
    return new DataSource({
      ...options,
      type: 'postgres',
      url,
      installExtensions: false,
      extra: CONNECTION,
    }).initialize();
  });
}

async function connecting<Opened>(url: string, setting: string, open: () => Promise<Opened>): Promise<Opened> {
  if (!/^postgres(ql)?:\/\//i.test(url)) {
    throw new TercetError('usage', `${setting} must be a URL such as postgres://user:password@host:5432/database.`);
  }
  try {
    return await open();
  } catch (error) {
    const message = `Cannot connect to PostgreSQL (${messageOf(error)}). Check that it runs, and check ${setting}.`;
    throw new TercetError('server', message, { cause: error });
  }
}
