import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, TercetError } from '../../shared/errors.ts';
import type { ProcessId } from './processes.ts';
import type { Ports, ServerName } from './protocol.ts';

/** What a home remembers: the processes last started in it, which may since have died, and the ports last used. */
type HomeState = Partial<Record<ServerName | 'supervisor', ProcessId>> & { ports?: Ports };

const STATE_FILE = 'servers.json';

export function prepareHome(home: string): void {
  mkdirSync(home, { recursive: true });
  const owner = statSync(join(home, STATE_FILE), { throwIfNoEntry: false })?.uid;
  if (owner !== undefined && owner !== process.getuid?.()) {
    throw new TercetError(
      'server',
      `The servers in ${home} belong to another user (uid ${owner}): run as that user, or set TERCET_HOME to another folder.`,
    );
  }
  const ignoreFile = join(home, '.gitignore');
  if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
}

export function readState(home: string): HomeState {
  try {
    return JSON.parse(readFileSync(join(home, STATE_FILE), 'utf8')) ?? {};
  } catch (error) {
    // A power cut can leave the file empty, and then nothing that it named is running.
    if (error instanceof SyntaxError || codeOf(error) === 'ENOENT') return {};
    throw error;
  }
}

/** Only the supervisor writes. Readers never see half a file. */
export function updateState(home: string, change: HomeState): void {
  const state = readState(home);
  const updated = { ...state, ...change, ports: { ...state.ports, ...change.ports } };
  const draft = join(home, `${STATE_FILE}.new`);
  writeFileSync(draft, `${JSON.stringify(updated, null, 2)}\n`);
  renameSync(draft, join(home, STATE_FILE));
}
