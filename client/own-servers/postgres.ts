import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { TercetError } from '../../shared/errors.ts';
import { Child, type Command } from './child.ts';
import { LOOPBACK } from './ports.ts';
import { type Account, commandAs, handOver, postgresAccount } from './postgres-account.ts';
import { packagedPrograms, programsIn } from './postgres-programs.ts';
import type { ServerKind } from './supervised-server.ts';

const FOLDER = 'postgres';
const DATA = `${FOLDER}/data`;
const PID_FILE = `${DATA}/postmaster.pid`;
const PASSWORD_FILE = `${FOLDER}/password`;
const DRAFTS = `${FOLDER}/drafts`;

export const postgres: ServerKind = {
  name: 'postgres',
  title: 'PostgreSQL',

  async prepare(choosePort, { postgresFolder }) {
    const port = await choosePort('postgres');
    mkdirSync(FOLDER, { recursive: true });
    const programs = postgresFolder ? programsIn(postgresFolder) : packagedPrograms(`${FOLDER}/lib`);
    const account = postgresAccount(programs.postgres.program);
    if (existsSync(DATA)) handOver(FOLDER, account);
    else await createCluster(programs.initdb, account);

    // The last server is gone, but would seem alive if its pid was reused. Shared memory still guards the data.
    rmSync(PID_FILE, { force: true });
    const settings = [
      `listen_addresses=${LOOPBACK}`,
      `port=${port}`,
      'unix_socket_directories=',
      'max_connections=200',
    ];
    const args = ['-D', DATA, ...settings.flatMap((setting) => ['-c', setting])];
    return {
      command: commandAs(account, { ...programs.postgres, args }),
      addresses: { databaseUrl: `postgres://postgres:${readPassword()}@${LOOPBACK}:${port}/postgres` },
      isReady: (output) => output.includes('database system is ready to accept connections'),
    };
  },
};

/** Works in a draft folder, so that the data folder is either whole or absent. */
async function createCluster(initdb: Command, account: Account): Promise<void> {
  rmSync(DRAFTS, { recursive: true, force: true, maxRetries: 5 });
  mkdirSync(DRAFTS);
  writeFileSync(PASSWORD_FILE, randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
  handOver(FOLDER, account);
  const draft = `${DRAFTS}/${process.pid}`;
  const args = [
    ...['--pgdata', draft, '--username=postgres', '--auth=scram-sha-256', '--pwfile', PASSWORD_FILE],
    // The same on every machine, whatever locales it has.
    ...['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'],
  ];
  const child = new Child(commandAs(account, { ...initdb, args }), 'postgres.log').tether();
  await child.exited;
  if (!child.outcome?.succeeded) {
    throw new TercetError('server', `PostgreSQL could not create its data folder: ${child.failure()}.`);
  }
  renameSync(draft, DATA);
  rmSync(DRAFTS, { recursive: true });
}

function readPassword(): string {
  if (existsSync(PASSWORD_FILE)) return encodeURIComponent(readFileSync(PASSWORD_FILE, 'utf8').trim());
  throw new TercetError(
    'server',
    `The database's password file ${resolve(PASSWORD_FILE)} is missing: restore it, or delete ${resolve('.')} to start again without its data.`,
  );
}
