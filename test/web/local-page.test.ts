import { once } from 'node:events';
import { request } from 'node:http';
import { CLAUDE, GPT, holdAfter, INVOICE, invoice, invoiceProject, invoices, numberIn } from '../support/invoices.ts';
import { createProject, jsonl } from '../support/project.ts';
import { until } from '../support/until.ts';
import { button, decideBy, enter, field, inspect, press, shows, startBrowser, startPage } from './browser.ts';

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

test('a disputed value is corrected by keyboard, outlasts kills and a lost reply, and reaches the table', async () => {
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
  const [page, { open, faults }] = await Promise.all([startPage(project, name), startBrowser()]);
  let tab = await open(page.link);
  await shows(tab, '.job-bar', /waiting.*1 of 3 done · 2 to review/);

  first.child.kill('SIGKILL');
  await first.ended;

  await shows(tab, '.original h2', 'doc-2');
  await until(async () => String(await tab.locator('.entry .clipped').allTextContents()) === 'doc-2,doc-1');
  await shows(tab, '.paper', 'Ink');
  expect(await tab.locator('.paper').textContent()).toBe(`${invoices(3)[2].text}\n${MARKUP}`);
  await shows(tab, `${field('/total')}[aria-selected=true]`, 'disputed');
  await tab.locator('mark', { hasText: 'Ink' }).click();
  await shows(tab, '.inspector h3', 'lines #2 description');
  await tab.locator(field('/number')).click();
  // As under Caps Lock.
  await press(tab, 'Alt+N');

  await enter(tab, 'much');
  await decideBy(tab);
  await shows(tab, '.decision', /Not saved.*expected a number/);
  const choices = await tab.locator('.choice').allTextContents();
  await press(tab, `Alt+${choices.findIndex((text) => text.includes('claude')) + 1}`);
  await shows(tab, field('/total'), '300');
  await enter(tab, '9.25');
  await shows(tab, 'mark.selected', '9.25');

  // At the list: take the item that only Claude saw, and think better of it.
  await press(tab, 'ArrowDown', 'ArrowDown', 'Alt+1');
  await shows(tab, field('/lines/2/description'), MARKUP);
  await press(tab, 'Control+Z', 'ArrowDown', 'Alt+r');
  await shows(tab, `${field('/lines/0/amount')}.doubtful`, '7');
  await press(tab, 'Alt+a');
  await tab.keyboard.type('Toner');
  await press(tab, 'Tab');
  await tab.keyboard.type(LONG);

  // The next server has another address, so the browser's storage is of no use.
  await until(async () => (await sql(`SELECT FROM tercet.drafts WHERE draft #>> '{typing,text}' = $1`, [LONG])).length);
  page.child.kill('SIGKILL');
  await shows(tab, '[role=alert]', 'The server does not answer');
  tab = await open((await startPage(project, name)).link);
  await tab.locator('.entry', { hasText: 'doc-2' }).click();
  await button(tab, 'Take it over').click();
  expect(await tab.getByLabel('Value of lines #2 amount').inputValue()).toBe(LONG);

  // The first reply to the decision is lost.
  await tab.route(/reviews\/[^/]+\/2\?/, (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await decideBy(tab);
  await shows(tab, '.decision', 'may be saved already');
  await shows(tab, '.original h2', 'doc-1');
  await decideBy(tab, 'Control+Backspace');
  await enter(tab, 'a copy');
  await shows(tab, '.job-bar', /completed with failures.*2 of 3 done/);
  await shows(tab, 'tr', /doc-1.*Rejected in review: a copy/);

  expect(
    await sql(`SELECT total::text, description, amount::text FROM bill JOIN bill_lines ON _parent_id = bill._id
      WHERE bill._document <> 'doc-0' ORDER BY bill_lines._position`),
  ).toEqual([
    { total: '9.25', description: 'Ink', amount: '7' },
    { total: '9.25', description: 'Toner', amount: LONG },
  ]);
  expect([await tab.title(), ...faults]).toEqual(['tercet']);
});

async function statusOf(url, { body = undefined, ...options } = {}) {
  const [response] = await once(request(url, options).end(body), 'response');
  return response.resume().statusCode;
}

test('the page steers jobs, works only on those, and answers only its own link', async () => {
  const settings = { models: { gpt: { ...GPT, concurrency: 1 } }, extract: { revisions: 1, maxAttempts: 1 } };
  const project = await invoiceProject(2, settings);
  const { name, simulator, run, write, configure } = project;
  const answer = simulator.reply;
  simulator.reply = (call) =>
    JSON.stringify(call).includes('Mended') || numberIn(call) === 2 ? answer(call) : { refusal: 'No.' };
  expect((await run('--budget', '0.0000001', '--job-id', `${name}-mine 1`)).status).toBe(3);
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
    statusOf(`${link}api/item?job=${name}-mine+1&position=x`),
  ]);
  expect(statuses).toEqual([200, 403, 403, 403, 403, 403, 404, 404, 400, 400]);
  expect((await fetch(link)).headers.get('content-security-policy')).toContain("default-src 'none'");

  const tab = await open(link);
  const row = (job) => tab.locator('tr', { hasText: `${name}-${job}` });
  const act = (job, action) => row(job).getByRole('button', { name: action }).click();
  const release = holdAfter(simulator, 0);
  await act('mine', 'Resume');
  await enter(tab, '0.00000001');
  expect(await tab.locator('dialog input').evaluate(({ validationMessage }) => validationMessage)).toMatch(
    /Give more than/,
  );
  await inspect(tab, 'budget');
  await tab.locator('dialog input').fill('5');
  await press(tab, 'Enter');
  await until(() => simulator.inFlight === 1);
  await act('mine', 'Pause');
  await row('mine').getByText('paused').waitFor();
  release();
  await act('mine', 'Resume');
  await row('mine').getByText('all failed').waitFor();
  await row('mine').getByRole('link').click();
  await shows(tab, '.sheet code', `tercet results '${name}-mine 1' --failed`);
  await shows(tab, 'tr', /doc-1.*refused/);
  await inspect(tab, 'failures');
  configure({ ...settings, extract: { ...settings.extract, instructions: 'Mended.' } });
  await button(tab, 'Retry failed').click();
  await press(tab, 'Enter');
  await shows(tab, '.job-bar', /completed.*2 of 2 done.*\$0\.0+[1-9]/);

  expect(simulator.calls.map(numberIn).sort()).toEqual([0, 0, 1, 1]);
  write('cases.jsonl', jsonl([{ ...invoices(1)[0], gold: invoice(0) }]));
  await project.tercet('eval', 'cases.jsonl', '--pipeline', 'pipeline.yaml');
  await tab.getByRole('link', { name: 'Jobs' }).click();
  await shows(tab, 'tr', 'evaluation');
  await act('other', 'Cancel job');
  await press(tab, 'Enter');
  await row('other').getByText('cancelled').waitFor();
  await inspect(tab, 'jobs');
  await act('other', 'Continue');
  await shows(tab, '.job-bar', /completed.*1 of 1 done/);
  expect(faults).toEqual([]);
  page.child.kill('SIGINT');
  expect((await page.ended).status).toBe(0);
});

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
  await shows(tab, `${field('/lines/1/amount')}[aria-selected=true].faulty`);
  await shows(tab, '.inspector', message);
  await press(tab, 'F1');
  await inspect(tab, 'keys');
  await press(tab, 'Escape');
  await decideBy(tab);
  await shows(tab, '.empty', 'The job is completed');
  expect([await tab.title(), ...faults]).toEqual(['tercet']);
});
