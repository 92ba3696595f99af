import { mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterTest } from '../support/project.ts';
import { until } from '../support/until.ts';
import { launchBrowser, pathOfBrowser } from './browsers.ts';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const SIZES = [
  { width: 390, height: 760 },
  { width: 800, height: 800 },
  { width: 1280, height: 800 },
];

// While the file loads, so that an installation does not count against a test's time.
await pathOfBrowser('chromium');

/**
 * `open` makes a tab, in a browser profile of its own. `faults` gathers uncaught errors, breaches of the security policy, and
 * requests to elsewhere.
 */
export async function startBrowser(name = 'chromium') {
  const browser = await launchBrowser(name);
  afterTest(() => browser.close());
  const faults: string[] = [];
  async function open(link, token = undefined) {
    const context = await browser.newContext({ viewport: SIZES.at(-1) });
    context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 60_000));
    const tab = await context.newPage();
    // In Firefox, a screenshot adds a style.
    const note = (text) => (process.env.SCREENSHOTS && /inline style/.test(text)) || faults.push(text);
    tab.on('pageerror', (error) => note(error.message));
    tab.on('console', (message) => /Content.Security|Trusted/.test(message.text()) && note(message.text()));
    tab.on('request', (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || note(request.url()));
    await tab.goto(link);
    if (token) await tab.getByLabel('Your token').fill(token);
    if (token) await press(tab, 'Enter');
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

export const shows = (tab, selector, text = undefined) => tab.locator(selector, { hasText: text }).first().waitFor();
export const field = (pointer) => `.cell[data-pointer="${pointer}"]`;
export const button = (tab, name) => tab.getByRole('button', { name, exact: typeof name === 'string' });

export async function enter(tab, text) {
  await tab.keyboard.type(text);
  await press(tab, 'Enter');
}

/** A document cannot be decided in the moment in which it appears. */
export async function decideBy(tab, key = 'Control+Enter') {
  await shows(tab, '.decision .primary[aria-disabled=false]');
  await press(tab, key);
}

/** Holds a screen to axe's rules, and to its window's width. With `SCREENSHOTS`, it does so at three widths, and saves pictures there. */
export async function inspect(tab, name) {
  const { SCREENSHOTS } = process.env;
  await tab.evaluate(AXE);
  for (const size of SCREENSHOTS ? SIZES : SIZES.slice(-1)) {
    await tab.setViewportSize(size);
    const findings = await tab.evaluate(async () => {
      const { violations } = await globalThis.axe.run({ preload: false, resultTypes: ['violations'] });
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      const overflow = document.documentElement.scrollWidth > innerWidth ? ['wider than the window'] : [];
      return [...serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), ...overflow];
    });
    if (SCREENSHOTS) {
      mkdirSync(SCREENSHOTS, { recursive: true });
      await tab.screenshot({ path: join(SCREENSHOTS, `${name}-${size.width}.png`) });
    }
    expect([name, size.width, findings]).toEqual([name, size.width, []]);
  }
}
