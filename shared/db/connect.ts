import type { PoolConfig } from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { messageOf, TercetError } from '../errors.ts';

type Options = Pick<DataSourceOptions, 'migrations' | 'entities'> & { schema?: string; extra?: PoolConfig };

/** @param setting names where the URL came from, since the URL itself may hold a password. */
export async function connectTo(url: string, setting: string, options: Options = {}): Promise<DataSource> {
  if (!/^postgres(ql)?:\/\//i.test(url)) {
    throw new TercetError('usage', `${setting} must be a URL such as postgres://user:password@host:5432/database.`);
  }
  const dataSource = new DataSource({
    ...options,
    type: 'postgres',
    url,
    applicationName: 'tercet',
    installExtensions: false,
    extra: { keepAlive: true, connectionTimeoutMillis: 10_000, ...options.extra },
  });
  try {
    return await dataSource.initialize();
  } catch (error) {
    const message = `Cannot connect to PostgreSQL (${messageOf(error)}). Check that it runs, and check ${setting}.`;
    throw new TercetError('server', message, { cause: error });
  }
}
