import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '../support/pdf.ts';
import { SHORT_LIVED } from '../support/programs.ts';
import { createProject } from '../support/project.ts';
import { startService } from '../support/service.ts';
import { BILL, billPdf, billPipeline, readBill } from './bills.ts';
import { press, shows, startBrowser } from './browser.ts';

const [WAITING, PAGES, ITEMS, ROUNDS] = [Number(process.env.WAITING ?? 10_000), 300, 2000, 20];
/** How long the reviewer looks at a document. */
const LOOK_MS = 1000;

const terms = (page) =>
  Array.from({ length: 50 }, (_, line) =>
    at(
      60,
      740 - 13 * line,
      `Clause ${page}.${line} The buyer shall pay for the goods within thirty days of their delivery.`,
    ),
  ).join('');
const items = Array.from({ length: ITEMS }, (_, index) => ({
  item: `Part P${index}X`,
  quantity: index + 1,
  amount: index * 3 + 0.25,
}));

// The server is to run as it does for users.
SHORT_LIVED.length = 0;

/** Not a test: it prints the figures of docs/review-page.md. */
test('the page with a long queue, a long document and a long record', async () => {
  const project = await createProject({
    reply: (call) => ({ json: { ...readBill(call).json, ...(call.user.includes('INV-items') && { lines: items }) } }),
  });
  const { name, write, sql } = project;
  const pipeline = billPipeline(name);
  for (const model of Object.keys(pipeline.models))
    pipeline.models[model] = { ...pipeline.models[model], maxOutputTokens: 60_000 };
  write('bill.schema.json', BILL);
  write('pipeline.yaml', pipeline);
  const [service, { open }] = await Promise.all([startService(project), startBrowser(process.env.BROWSER)]);
  const long = Array.from({ length: PAGES - 2 }, (_, page) => terms(page));
  for (const [id, more] of Object.entries({ short: [], long, items: [] })) {
    expect((await service.put(id, billPdf(id, more), 'wait=300s')).json.status).toBe('waiting');
  }
  await copy(sql, 0, 'copy', 3, WAITING - ROUNDS);
  await copy(sql, 1, 'long', WAITING - ROUNDS, WAITING);
  await sql(`UPDATE tercet.jobs SET total = ${WAITING}, waiting = ${WAITING}; ANALYZE`);

  const [{ id: job }] = await service.jobs();
  await service.api('POST', `/reviews/${job}/0`, { version: 1, verdict: 'approve' });
  await service.resultOf('short');

  const tab = await open(`${service.url}/#pipeline=${name}&order=oldest&document=copy-3`, project.token);
  await shows(tab, '.box.selected');
  const figures = {};
  /** From the key or the link to the frame after the one that has all of it. */
  async function time(what, act, wanted) {
    await tab.evaluate((all) => {
      let began = performance.now();
      for (const type of ['keydown', 'hashchange'])
        addEventListener(type, () => (began = performance.now()), { once: true, capture: true });
      globalThis.timing = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error(`Not on screen: ${all.filter((one) => !has(one))}`)), 20_000);
        const has = ([selector, text = '']) => document.querySelector(selector)?.textContent.includes(text);
        const look = () =>
          all.every(has)
            ? requestAnimationFrame(() => resolve(performance.now() - began))
            : requestAnimationFrame(look);
        look();
      });
    }, wanted);
    await act();
    figures[what] = [...(figures[what] ?? []), await tab.evaluate(() => globalThis.timing)];
    await sleep(LOOK_MS);
  }
  const onScreen = (id) => [['.original h2', id], ['.page img'], ['.box'], ['.cell[aria-selected=true]']];
  const follow = (id) => () =>
    tab.evaluate((to) => (location.hash = location.hash.replace(/document=[^&]*/, `document=${to}`)), id);

  await sleep(LOOK_MS);
  for (let round = 1; round <= ROUNDS; round++) {
    await time('approve, and see the next', () => press(tab, 'Control+Enter'), onScreen(`copy-${3 + round}`));
  }
  for (let round = 0; round < ROUNDS / 2; round++) {
    await time('a link to 2 pages', follow(`copy-${500 + round}`), onScreen(`copy-${500 + round}`));
    await time(
      `a link to ${PAGES} pages`,
      follow(`long-${WAITING - 1 - round}`),
      onScreen(`long-${WAITING - 1 - round}`),
    );
  }
  await tab.getByLabel('Search the queue').fill('long-');
  await shows(tab, '.total', `${ROUNDS} waiting`);
  await tab.locator('.entry').first().click();
  await sleep(LOOK_MS);
  for (let round = 1; round < ROUNDS / 2; round++) {
    await time(
      `the next, of ${PAGES} pages`,
      () => press(tab, 'Alt+ArrowDown'),
      onScreen(`long-${WAITING - ROUNDS + round}`),
    );
  }
  await time(`a link to ${ITEMS} items`, follow('items'), onScreen('items'));
  await time('go to the last item', () => press(tab, 'End'), [['.inspector h3', `#${ITEMS}`]]);
  await tab.keyboard.type('x');
  await time('edit it', () => press(tab, 'Enter'), [['.cell.edited']]);

  const summary = Object.entries(figures).map(([what, times]) => {
    const sorted = times.map(Math.round).sort((one, other) => one - other);
    return `${what}: median ${sorted[sorted.length >> 1]} ms, longest ${sorted.at(-1)} ms of ${sorted.length}`;
  });
  process.stderr.write(`${summary.join('\n')}\n`);
}, 900_000);

/** More waiting documents like the one at a position. */
function copy(sql, position, label, first, end) {
  const places = `generate_series(${first}, ${end - 1}) AS at WHERE position = ${position}`;
  return sql(`
    INSERT INTO tercet.documents (job, position, id, text, parts, original, status, hold, sureness, version, taken_at)
      SELECT job, at, '${label}-' || at, text, parts, original, status, hold, sureness, version, taken_at FROM tercet.documents, ${places};
    INSERT INTO tercet.versions (pipeline, id, version, original, job, position, created_at)
      SELECT pipeline, '${label}-' || at, version, original, job, at, created_at FROM tercet.versions, ${places};
    INSERT INTO tercet.stage_results (job, position, stage, status, value, details)
      SELECT job, at, stage, status, value, details FROM tercet.stage_results, ${places}`);
}
