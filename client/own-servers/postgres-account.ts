import { spawnSync } from 'node:child_process';
import { lchownSync, lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TercetError } from '../../shared/errors.ts';
import type { Command } from './child.ts';

/** A way to run PostgreSQL, which refuses to run as root. */
export interface Account {
  wrapper?: [program: string, ...args: string[]];
  ids?: { uid: number; gid: number };
  /** Who must own the data on disk, when root has a say in that. */
  owner?: number;
}

const NOBODY = 65_534;

const ACCOUNTS_FOR_ROOT: Account[] = [
  // Root under another number. Containers often forbid it.
  { wrapper: ['unshare', '--user', '--map-user=1000', '--map-group=1000'], owner: 0 },
  // An ordinary user, who cannot enter a folder such as /root.
  { ids: { uid: NOBODY, gid: NOBODY }, owner: NOBODY },
  // The same user, keeping root's access to files.
  {
    wrapper: [
      'setpriv',
      ...[`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups', '--securebits=+no_setuid_fixup'],
      ...['--inh-caps=+dac_override', '--ambient-caps=+dac_override'],
    ],
    owner: NOBODY,
  },
];

/** The first account that can reach both the program and the working folder. */
export function postgresAccount(postgres: string): Account {
  if (process.getuid?.() !== 0) return {};
  const probe = { program: '/bin/sh', args: ['-c', 'test -x "$0" && cd "$1"', postgres, process.cwd()] };
  const account = ACCOUNTS_FOR_ROOT.find((candidate) => {
    const { program, args, ...options } = commandAs(candidate, probe);
    return spawnSync(program, args, options).status === 0;
  });
  if (account) return account;
  throw new TercetError(
    'server',
    `PostgreSQL refuses to run as root, and no other user can reach both ${process.cwd()} and ${postgres}: run as an ordinary user, or set TERCET_DATABASE_URL.`,
  );
}

export function commandAs({ wrapper, ids }: Account, command: Command): Command {
  if (!wrapper) return { ...command, ...ids };
  const [program, ...args] = wrapper;
  return { ...command, program, args: [...args, command.program, ...command.args] };
}

/** Gives a folder and all in it to the account, which may differ from the one that last used it. */
export function handOver(path: string, account: Account): void {
  if (account.owner === undefined) return;
  const stats = lstatSync(path);
  if (stats.isDirectory()) for (const name of readdirSync(path)) handOver(join(path, name), account);
  if (stats.uid !== account.owner) lchownSync(path, account.owner, account.owner);
}
