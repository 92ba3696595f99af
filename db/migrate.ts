import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { asPsqlReads, CONNECTION, type Connections, type Sql } from './connections.ts';
import { Aliases1798502400000 } from './migrations/aliases.ts';
import { DocumentVersions1798243200000 } from './migrations/document-versions.ts';
import { Initial1797811200000 } from './migrations/initial.ts';
import { JobControl1798156800000 } from './migrations/job-control.ts';
import { Learning1798848000001 } from './migrations/learning.ts';
import { Parts1798416000000 } from './migrations/parts.ts';
import { Readings1798329600000 } from './migrations/readings.ts';
import { Service1798588800000 } from './migrations/service.ts';
import { Teams1798848000000 } from './migrations/teams.ts';
import { UnusualDocuments1798848000002 } from './migrations/unusual-documents.ts';
import { claimOwnNamespace } from './namespaces.ts';

export const MIGRATIONS = [
  Initial1797811200000,
  JobControl1798156800000,
  DocumentVersions1798243200000,
  Readings1798329600000,
  Parts1798416000000,
  Aliases1798502400000,
  Service1798588800000,
  Teams1798848000000,
  Learning1798848000001,
  UnusualDocuments1798848000002,
];
const UNDEFINED_TABLE = '42P01';
const DEADLOCK = '40P01';
const INSUFFICIENT_PRIVILEGE = '42501';

export async function migrate(database: Connections): Promise<void> {
  try {
    if (await isBehind(database)) await runMigrations(asPsqlReads(database.url));
  } catch (error) {
    // Old workers go on meanwhile, and take their locks in any order.
    if (codeOf(error) === DEADLOCK) return migrate(database);
    if (codeOf(error) !== INSUFFICIENT_PRIVILEGE) throw error;
    const remedy = 'Let this user create the schema "tercet", or own it';
    throw new TercetError('server', `Cannot set up tercet's tables (${messageOf(error)}). ${remedy}.`);
  }
}

async function isBehind(sql: Sql): Promise<boolean> {
  const applied = await sql
    .query<{ name: string }>('SELECT name FROM tercet.migrations')
    .catch((error: unknown) => (codeOf(error) === UNDEFINED_TABLE ? [] : Promise.reject(error)));
  const newer = applied.flatMap(({ name }) => (MIGRATIONS.some((known) => known.name === name) ? [] : name));
  if (newer.length > 0 && !(await areAdditive(sql, newer))) {
    throw new TercetError('server', 'A newer tercet has written this database. Upgrade tercet to open it.');
  }
  return applied.length < MIGRATIONS.length;
}

/** A migration that older code can work beside says so, and an old worker can then restart in the middle of a deploy. */
async function areAdditive(sql: Sql, names: string[]): Promise<boolean> {
  const additive = await sql.query('SELECT FROM tercet.additive_migrations WHERE name = ANY ($1)', [names]);
  return additive.length === names.length;
}

// TypeORM takes no lock of its own, and several workers may start at once.
async function runMigrations(url: string): Promise<void> {
  const { DataSource, MigrationExecutor } = await import('typeorm');
  const settings = { url, schema: 'tercet', migrations: MIGRATIONS, installExtensions: false, extra: CONNECTION };
  const dataSource = await new DataSource({ type: 'postgres', ...settings }).initialize();
  await dataSource
    .transaction(async (manager) => {
      await claimOwnNamespace(manager);
      await new MigrationExecutor(dataSource, manager.queryRunner).executePendingMigrations();
    })
    .finally(() => dataSource.destroy());
}
