import { once } from 'node:events';
import { request } from 'node:http';
import { CLAUDE, GPT, holdAfter, INVOICE, invoice, invoiceProject, invoices, numberIn } from '../support/invoices.ts';
import { createProject, jsonl } from '../support/project.ts';
import { until } from '../support/until.ts';
import { press, startBrowser, startPage } from './browser.ts';

const MARKUP = '<img src="x" onerror="document.title = 1"><script>document.title = 2</script>';
const LONG = '12345678901234567890.25';

/** Each revision has a total of its own for all documents but the first. For the last, they differ on the ink too. */
function reply(call) {
  const [json, number] = [invoice(numberIn(call)), numberIn(call)];
  const isClaude = call.model === CLAUDE.model;
  if (number > 0) json.total = isClaude ? 300 : 100 + call.repeat;
  if (number === 2 && isClaude) json.lines[1].amount = 70;
  if (number === 2 && isClaude) json.lines.push({ description: MARKUP, amount: 1 });
  return { json };
}

const shows = (tab, selector, text) => tab.locator(selector, { hasText: text }).waitFor();
const field = (pointer) => `.line[data-pointer="${pointer}"]`;

async function enter(tab, text) {
  await press(tab, 'Enter');
  await tab.keyboard.type(text);
  await press(tab, 'Enter');
}

test('a disputed value is corrected by keyboard after a worker restart, and reaches the table', async () => {
  const project = await createProject({ reply });
  const { name, write, start, tercet, sql } = project;
  const steps = [
    { name: 'bill', type: 'extract', schema: INVOICE },
    { name: 'check', type: 'review' },
    { name: 'save', type: 'store' },
  ];
  write('pipeline.yaml', { name, models: { gpt: GPT, claude: CLAUDE }, steps });
  write('docs.jsonl', jsonl(invoices(3).map(({ id, text }) => ({ id, text: `${text}\n${MARKUP}` }))));
  const first = start('worker', 'pipeline.yaml');
  await tercet('run', 'pipeline.yaml', 'docs.jsonl', '--job-id', name, '--detach');
  const [{ link }, { open, faults }] = await Promise.all([startPage(project, name), startBrowser()]);
  const tab = await open(link);
  await shows(tab, '.top', /waiting.*1 of 3 done · 2 to review/);

  first.child.kill('SIGKILL');
  await first.ended;
  const second = start('worker', 'pipeline.yaml');
  await until(() => second.output.stderr.includes('Working on'));

  await shows(tab, '.document h2', 'doc-2');
  expect(await tab.locator('.entry b').allTextContents()).toEqual(['doc-2', 'doc-1']);
  expect(await tab.locator('.paper').textContent()).toBe(`${invoices(3)[2].text}\n${MARKUP}`);
  await shows(tab, `[aria-selected=true] ${field('/total')}`, 'disputed');
  await tab.locator('mark', { hasText: 'Ink' }).click();
  await shows(tab, '.inspector code', 'lines/1/description');
  await press(tab, 'Home', 'n');

  await enter(tab, 'much');
  await press(tab, 'Control+Enter');
  await shows(tab, `${field('/total')} .problem`, 'expected a number');
  const choices = await tab.locator('.choice').allTextContents();
  await press(tab, String(choices.findIndex((text) => text.includes('claude')) + 1));
  await shows(tab, field('/total'), '300');
  await enter(tab, '9.25');
  await shows(tab, 'mark.selected', '9.25');

  // At the list: take the item that only Claude saw, and think better of it.
  await press(tab, 'ArrowDown', 'ArrowDown', '1');
  await shows(tab, field('/lines/2/description'), MARKUP);
  await press(tab, 'u', 'ArrowUp', 'ArrowUp', 'ArrowUp', '-');
  await shows(tab, field('/lines/0/amount'), '2 of 3');
  await press(tab, '+');
  await enter(tab, 'Toner');
  await press(tab, 'ArrowDown');
  await enter(tab, LONG);
  await press(tab, 'ArrowRight');
  await shows(tab, '.document h2', 'doc-1');
  await press(tab, 'ArrowLeft');
  await shows(tab, field('/lines/1/amount'), LONG);
  await press(tab, 'Control+Enter');
  await shows(tab, '.document h2', 'doc-1');
  await shows(tab, '.top', '2 of 3 done');

  const late = await open(link);
  await shows(late, '.document h2', 'doc-1');
  await enter(late, '555');

  // From here on, the page alone does the work.
  second.child.kill('SIGTERM');
  await second.ended;
  await press(tab, 'Control+Backspace');
  await tab.keyboard.type('a copy\n');
  await shows(tab, '.empty', 'The job is completed');
  await press(late, 'Control+Enter');
  await shows(late, '.record [role=alert]', /Not saved.*does not wait/);
  await shows(late, field('/total'), '555');
  await tab.getByText('Show failures').click();
  await shows(tab, 'tr', /doc-1.*Rejected in review: a copy/);

  expect(
    await sql(`SELECT total::text, description, amount::text FROM bill JOIN bill_lines ON _parent_id = bill._id
      WHERE bill._document <> 'doc-0' ORDER BY bill_lines._position`),
  ).toEqual([
    { total: '9.25', description: 'Ink', amount: '7' },
    { total: '9.25', description: 'Toner', amount: LONG },
  ]);
  expect([await tab.title(), ...faults]).toEqual(['tercet']);
}, 180_000);

async function statusOf(url, { body = undefined, ...options } = {}) {
  const [response] = await once(request(url, options).end(body), 'response');
  return response.resume().statusCode;
}

test('the page steers jobs, works only on those, and answers only its own link', async () => {
  const project = await invoiceProject(2, {
    models: { gpt: { ...GPT, concurrency: 1 } },
    extract: { revisions: 1, maxAttempts: 1 },
  });
  const { name, simulator, run, write } = project;
  const answer = simulator.reply;
  simulator.reply = (call) => (numberIn(call) === 1 ? { refusal: 'No.' } : answer(call));
  expect((await run('--budget', '0.0000001', '--job-id', `${name}-mine`)).status).toBe(3);
  write('docs.jsonl', jsonl(invoices(3).slice(2)));
  await run('--detach', '--job-id', `${name}-other`);
  const [page, { open, faults }] = await Promise.all([startPage(project), startBrowser()]);
  const { link } = page;

  const cancel = `${link}api/cancel?job=${name}-other`;
  const { origin, port } = new URL(link);
  const statuses = await Promise.all([
    statusOf(link),
    statusOf(origin),
    statusOf(`${origin}/${'0'.repeat(48)}/api/jobs`),
    statusOf(link, { headers: { host: `other.example:${port}` } }),
    statusOf(cancel, { method: 'POST', headers: { origin: 'http://other.example' } }),
    statusOf(cancel, { method: 'POST', headers: { 'sec-fetch-site': 'same-site' } }),
    statusOf(cancel),
    statusOf(`${link}web/server.js`),
    statusOf(cancel, { method: 'POST', body: '{' }),
    statusOf(`${link}api/item?job=${name}-mine&position=x`),
  ]);
  expect(statuses).toEqual([200, 403, 403, 403, 403, 403, 404, 404, 400, 400]);
  expect((await fetch(link)).headers.get('content-security-policy')).toContain("default-src 'none'");

  const tab = await open(link);
  const row = (job) => tab.locator('tr', { hasText: `${name}-${job}` });
  const act = (job, action) => row(job).getByRole('button', { name: action }).click();
  const release = holdAfter(simulator, 0);
  await act('mine', 'Resume');
  await tab.keyboard.type('5\n');
  await until(() => simulator.inFlight === 1);
  await act('mine', 'Pause');
  await row('mine').getByText('paused').waitFor();
  release();
  await act('mine', 'Resume');
  await row('mine').getByText('1 of 2 done · 1 failed').waitFor();
  simulator.reply = answer;
  await act('mine', 'Retry failed');
  await shows(tab, '.top', /completed.*1 of 1 done.*\$0\.0+[1-9]/);

  await tab.getByTitle('All jobs').click();
  await act('other', 'Cancel job');
  await press(tab, 'Enter');
  await row('other').getByText('cancelled').waitFor();
  expect(simulator.calls.map(numberIn).sort()).toEqual([0, 1, 1]);
  expect(faults).toEqual([]);
  page.child.kill('SIGINT');
  expect((await page.ended).status).toBe(0);
  await shows(tab, '[role=alert]', 'The server does not answer');
}, 180_000);

test('the reason for a hold stands first and beside its field, as text', async () => {
  const project = await invoiceProject(1);
  const { name, configure, run } = project;
  const message = `The bank account changed. ${MARKUP}`;
  const check = { name: 'check', type: 'validate', assert: 'false', message, path: 'lines.1.amount', onFail: 'review' };
  configure({ steps: [{ name: 'bill', type: 'extract', schema: INVOICE }, check] });
  await run('--job-id', name);
  const [{ link }, { open, faults }] = await Promise.all([startPage(project, name), startBrowser()]);

  const tab = await open(link);

  await shows(tab, '.reasons li', message);
  await shows(tab, `[aria-selected=true] ${field('/lines/1/amount')}`, message);
  await press(tab, 'Control+Enter');
  await shows(tab, '.empty', 'The job is completed');
  expect([await tab.title(), ...faults]).toEqual(['tercet']);
});
