import { createProject, jsonl } from '../support/project.ts';
import { press, startBrowser, startPage } from './browser.ts';

const [DOCUMENTS, ROWS] = [100_000, 2000];
const lines = Array.from({ length: ROWS }, (_, at) => ({
  item: `Part P${at}X`,
  quantity: at + 1,
  amount: at * 3 + 0.25,
}));
const schema = { total: 'number', lines: [{ item: 'string', quantity: 'integer', amount: 'number' }] };
const steps = [
  { name: 'order', type: 'extract', schema },
  { name: 'check', type: 'review' },
];

/** Not a test: it prints the figures of docs/review-page.md. */
test('the page with a long queue and a long record', async () => {
  const project = await createProject({
    reply: ({ user, repeat }) => ({ json: { total: repeat, lines: user.includes('P7X') ? lines : lines.slice(0, 2) } }),
  });
  const { name, write, tercet, sql } = project;
  const textOf = (rows) => rows.map((row) => Object.values(row).join('  ')).join('\n');
  write('pipeline.yaml', {
    name,
    models: { gpt: { provider: 'openai', model: 'gpt-5.6-luna', maxOutputTokens: 100_000 } },
    steps,
  });
  write('docs.jsonl', jsonl([lines.slice(0, 2), lines].map((rows, at) => ({ id: `doc-${at}`, text: textOf(rows) }))));
  expect(await tercet('run', 'pipeline.yaml', 'docs.jsonl', '--job-id', name)).toMatchObject({ status: 3 });
  await sql(`
    INSERT INTO tercet.documents (job, position, id, text, status, hold, sureness, version)
      SELECT job, at, 'copy-' || at, text, status, hold, 1, version
      FROM tercet.documents, generate_series(2, ${DOCUMENTS - 1}) AS at WHERE position = 0;
    INSERT INTO tercet.stage_results (job, position, stage, status, value, details)
      SELECT job, at, stage, status, value, details
      FROM tercet.stage_results, generate_series(2, ${DOCUMENTS - 1}) AS at WHERE position = 0;
    UPDATE tercet.documents SET sureness = position WHERE position < 2;
    UPDATE tercet.jobs SET total = ${DOCUMENTS}, waiting = ${DOCUMENTS};
    ANALYZE`);

  const [{ link }, { open }] = await Promise.all([startPage(project, name), startBrowser()]);
  const tab = await open(`${link}api/jobs`);
  const figures = {};
  async function time(what, act, selector, text) {
    const start = performance.now();
    await act();
    await tab.waitForFunction(
      ([where, wanted]) => document.querySelector(where)?.textContent.includes(wanted),
      [selector, text],
    );
    figures[what] = Math.round(performance.now() - start);
  }
  const selected = '.record [aria-selected=true]';
  await time('open the job', () => tab.goto(link), selected, 'total');
  await time('open the long record', () => press(tab, 'ArrowRight'), '.document h2', 'doc-1');
  await time('go to its last field', () => press(tab, 'End'), 'mark.selected', '5997.25');
  await time('move up', () => press(tab, 'ArrowUp'), selected, 'quantity');
  await press(tab, 'Enter', '7');
  await time('edit', () => press(tab, 'Enter'), selected, 'edited');
  await time('remove an item', () => press(tab, '-'), selected, 'amount');
  await time('approve, and see the next', () => press(tab, 'Control+Enter'), '.document h2', 'copy-2');
  process.stderr.write(`${JSON.stringify(figures, null, 2)} ms\n`);
}, 300_000);
