import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { acquireServers, type ServerLease, type ServerName } from '../../client/own-servers/acquire.ts';

const leases: Partial<Record<ServerName, Promise<ServerLease>>> = {};

/** One pair of servers serves the whole jest run. Each starts on first use, and the global teardown stops it. */
function lease(name: ServerName): Promise<ServerLease> {
  const home = process.env.TERCET_TEST_HOME;
  if (!home)
    throw new Error(
      'This run has no servers. A test that needs one belongs outside the folders of jest.unit.config.js.',
    );
  leases[name] ??= acquireServers({ home, need: [name] }).then(async (acquired) => {
    if (name === 'postgres') await makeQuick(acquired.databaseUrl as string);
    return acquired;
  });
  return leases[name];
}

/** Its data is thrown away, and it would else visit each of the run's hundreds of databases every minute. */
async function makeQuick(url: string): Promise<void> {
  const settings = ['fsync', 'synchronous_commit', 'full_page_writes', 'autovacuum'];
  await runAll(url, [...settings.map((setting) => `ALTER SYSTEM SET ${setting} = off`), 'SELECT pg_reload_conf()']);
}

async function runAll(url: string, statements: string[]): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}

export async function temporalAddress(): Promise<string> {
  return (await lease('temporal')).temporalAddress as string;
}

/** The URL of a new, empty database. */
export async function createDatabase(): Promise<string> {
  const url = new URL((await lease('postgres')).databaseUrl as string);
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await runAll(url.href, [`CREATE DATABASE ${name}`]);
  url.pathname = name;
  return url.href;
}
