import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { chromium, firefox } from 'playwright-core';
import { withLock } from '../../client/own-servers/lock.ts';
import { ROOT } from '../support/programs.ts';

const BROWSERS = {
  chromium: { type: chromium, debian: 'chromium', names: ['chromium', 'chromium-browser', 'google-chrome'] },
  firefox: { type: firefox, debian: 'firefox-esr', names: ['firefox-esr', 'firefox'] },
};
const INSTALL_MS = 300_000;

export async function launchBrowser(name: keyof typeof BROWSERS) {
  const [{ type }, executablePath] = [BROWSERS[name], await pathOfBrowser(name)];
  if (name === 'chromium') return type.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  // A Firefox as Mozilla builds it is driven by WebDriver BiDi. Playwright needs a command for that from 1.65 on, which ESR 153 lacks.
  return type.launch({ executablePath, ...(executablePath !== type.executablePath() && { channel: 'moz-firefox' }) });
}

/** The program that `CHROMIUM` or `FIREFOX` names, or the machine's. Without either, one is installed, in one attempt a run. */
export async function pathOfBrowser(name: keyof typeof BROWSERS): Promise<string> {
  const variable = name.toUpperCase();
  if (process.env[variable]) return process.env[variable];
  const failureFile = join(process.env.TERCET_TEST_HOME, `${name}-failure`);
  // Looked for under the lock too, since the program appears before its installation is complete.
  return withLock(join(process.env.TERCET_TEST_HOME, 'browsers'), async () => {
    if (!existsSync(failureFile)) {
      const failures = installed(name) ? [] : await install(name);
      if (!failures.length) return installed(name);
      writeFileSync(failureFile, failures.join('\n'));
    }
    throw new Error(
      `The page's tests need ${name}, and none could be installed. Install it with your system's package manager ` +
        `(on Debian, \`sudo apt-get install ${BROWSERS[name].debian}\`), or set ${variable} to its path.\n${readFileSync(failureFile)}`,
    );
  });
}

function installed(name): string | undefined {
  const { names, type } = BROWSERS[name];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((one) => join(folder, one)));
  return [...onPath, type.executablePath()].find((path) => existsSync(path));
}

/** Gives the failure of each source, or none once one has worked. */
async function install(name): Promise<string[]> {
  const isRoot = process.getuid?.() === 0;
  // Ubuntu has apt-get too, but its packages of these names only point to snaps.
  const isDebian = existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'));
  const sources = isRoot && isDebian ? [fromDebian, fromPlaywright] : [fromPlaywright];
  const failures: string[] = [];
  for (const source of sources) {
    try {
      await source(name, isRoot);
      if (installed(name)) return [];
      failures.push(`${source.name} left no program.`);
    } catch (error) {
      failures.push(`${error.message}${error.stdout ?? ''}`.trim());
    }
  }
  return failures;
}

async function fromDebian(name) {
  await run('apt-get', 'update', '-qq');
  await run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', BROWSERS[name].debian);
}

async function fromPlaywright(name, withLibraries: boolean) {
  const program = join(ROOT, 'node_modules/playwright-core/cli.js');
  await run(process.execPath, program, 'install', '--no-shell', ...(withLibraries ? ['--with-deps'] : []), name);
}

function run(program: string, ...args: string[]) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return promisify(execFile)(program, args, { env, timeout: INSTALL_MS });
}
