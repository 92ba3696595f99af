import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';
import { withLock } from '../../client/own-servers/lock.ts';
import { ROOT } from '../support/programs.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const INSTALL_MS = 300_000;

/** The Chromium that `CHROMIUM` names, or the machine's. Without either, one is installed, in one attempt a run. */
export async function chromiumPath(): Promise<string> {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  const failureFile = join(process.env.TERCET_TEST_HOME, 'chromium-failure');
  // Looked for under the lock too, since the program appears before its installation is complete.
  return withLock(failureFile, async () => {
    if (!existsSync(failureFile)) {
      const failures = installed() ? [] : await install();
      if (!failures.length) return installed();
      writeFileSync(failureFile, failures.join('\n'));
    }
    throw new Error(
      "The page's tests need Chromium, and none could be installed. Install it with your system's package manager " +
        `(on Debian, \`sudo apt-get install chromium\`), or set CHROMIUM to its path.\n${readFileSync(failureFile)}`,
    );
  });
}

function installed(): string | undefined {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

/** Gives the failure of each source, or none once one has worked. */
async function install(): Promise<string[]> {
  const isRoot = process.getuid?.() === 0;
  // Ubuntu has apt-get too, but its package of that name only points to a snap.
  const isDebian = existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'));
  const sources = isRoot && isDebian ? [fromDebian, fromPlaywright] : [fromPlaywright];
  const failures: string[] = [];
  for (const source of sources) {
    try {
      await source(isRoot);
      if (installed()) return [];
      failures.push(`${source.name} left no program.`);
    } catch (error) {
      failures.push(`${error.message}${error.stdout ?? ''}`.trim());
    }
  }
  return failures;
}

async function fromDebian() {
  await run('apt-get', 'update', '-qq');
  await run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', 'chromium');
}

async function fromPlaywright(withLibraries: boolean) {
  const program = join(ROOT, 'node_modules/playwright-core/cli.js');
  await run(process.execPath, program, 'install', '--no-shell', ...(withLibraries ? ['--with-deps'] : []), 'chromium');
}

function run(program: string, ...args: string[]) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return promisify(execFile)(program, args, { env, timeout: INSTALL_MS });
}
