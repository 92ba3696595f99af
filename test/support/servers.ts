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
  leases[name] ??= acquireServers({ home, need: [name] });
  return leases[name];
}

export async function temporalAddress(): Promise<string> {
  return (await lease('temporal')).temporalAddress as string;
}

/** The URL of a new, empty database. */
export async function createDatabase(): Promise<string> {
  const url = new URL((await lease('postgres')).databaseUrl as string);
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const client = new pg.Client(url.href);
  await client.connect();
  try {
    await client.query(`CREATE DATABASE ${name}`);
    await client.query(`ALTER DATABASE ${name} SET synchronous_commit = off`);
  } finally {
    await client.end();
  }
  url.pathname = name;
  return url.href;
}
