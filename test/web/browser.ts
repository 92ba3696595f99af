import { chromium } from 'playwright-core';
import { afterTest } from '../support/project.ts';
import { until } from '../support/until.ts';
import { chromiumPath } from './chromium.ts';

// While the file loads, so that an installation does not count against a test's time.
const executablePath = await chromiumPath();

/** `open` makes a tab. `faults` gathers uncaught errors, breaches of the security policy, and requests to elsewhere. */
export async function startBrowser() {
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic'],
  });
  afterTest(() => browser.close());
  const context = await browser.newContext({ viewport: { width: 1360, height: 800 } });
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  async function open(link) {
    const tab = await context.newPage();
    tab.on('pageerror', (error) => faults.push(error.message));
    tab.on('console', (message) => /Content.Security|Trusted/.test(message.text()) && faults.push(message.text()));
    tab.on('request', (request) => request.url().startsWith(new URL(link).origin) || faults.push(request.url()));
    await tab.goto(link);
    expect(faults).toEqual([]);
    return tab;
  }
  return { open, faults };
}

/** Runs `tercet review`, and gives the link that it prints. */
export async function startPage(project, ...args) {
  const command = project.start('review', ...args);
  await until(() => command.output.stdout.endsWith('\n') || command.child.exitCode !== null);
  if (!command.output.stdout) throw new Error(command.output.stderr);
  return { ...command, link: command.output.stdout.trim() };
}

export async function press(tab, ...keys) {
  for (const key of keys) await tab.keyboard.press(key);
}
