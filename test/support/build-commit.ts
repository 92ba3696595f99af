import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './programs.ts';

/** Installs and builds an earlier commit in a temporary folder, which the caller removes. */
export function buildCommit(commit) {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-release-'));
  chmodSync(folder, 0o755); // Under root, PostgreSQL runs as another user.
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  run('git', 'clone', '--quiet', ROOT, '.');
  run('git', 'checkout', '--quiet', commit);
  run('npm', 'ci', '--no-audit', '--no-fund');
  return folder;
}
