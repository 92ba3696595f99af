import { choosePort } from '../../../client/own-servers/ports.ts';
import { connect } from '../../../client/tercet.ts';
import { GPT, INVOICE, invoice, invoiceProject, invoiceText, numberIn, readInvoice } from '../../support/invoices.ts';
import { standingWorker } from '../../support/job-control.ts';
import { afterTest } from '../../support/project.ts';
import { notifying, startService, told } from '../../support/service.ts';
import { gate, until } from '../../support/until.ts';

const ONCE = { revisions: 1 };

/** Holds the calls for one invoice until the function that it gives is called. */
function slowDown(simulator, number, reply) {
  const { opened, open } = gate();
  simulator.reply = async (call) => {
    if (numberIn(call) === number) await opened;
    return reply(call);
  };
  return open;
}

async function library({ env }) {
  const tercet = await connect({ env, onNotice: () => {} });
  afterTest(() => tercet.close());
  return tercet;
}

test('a slow document holds up no other of its shard, through parallel steps and a validation that sends one back', async () => {
  const project = await invoiceProject(0);
  const { name, write, simulator, sql } = project;
  const extract = (step) => ({ name: step, type: 'extract', schema: INVOICE, instructions: step, ...ONCE });
  const steps = [
    extract('invoice'),
    { name: 'check', type: 'validate', assert: 'steps.invoice.value.total > 0', retry: { step: 'invoice' } },
    { name: 'both', type: 'parallel', branches: [[extract('left')], [extract('right')]] },
    { name: 'save', type: 'store', from: 'invoice' },
  ];
  const file = write('pipeline.yaml', { name, models: { gpt: GPT }, steps });
  let slips = 1;
  const release = slowDown(simulator, 0, (call) =>
    numberIn(call) === 2 && slips-- > 0 ? { json: { ...invoice(2), total: 0 } } : readInvoice(call),
  );
  const tercet = await library(project);
  const intake = await tercet.open(file);
  for (const number of [0, 1, 2]) await intake.submit({ id: number, text: invoiceText(number) });
  await standingWorker(project);

  expect(await intake.documents.result('1', { waitMs: 60_000 })).toMatchObject({ status: 'completed' });
  await intake.submit({ id: 3, bytes: Buffer.from(invoiceText(3)) });
  await intake.documents.result('3', { waitMs: 60_000 });
  expect(await sql('SELECT number FROM invoice ORDER BY 1')).toEqual([{ number: 'INV-1' }, { number: 'INV-3' }]);

  // Its new version does not wait for the old one either, and is not undone by it.
  await intake.submit({ id: 0, text: invoiceText(4) });
  await intake.documents.result('0', { waitMs: 60_000 });
  release();
  await intake.job.seal();
  expect(await intake.job.wait()).toMatchObject({ state: 'completed', total: 5, done: 5, calls: 14 });
  expect((await sql('SELECT total::float8 FROM invoice ORDER BY 1')).map(({ total }) => total)).toEqual([
    8.25, 9.25, 10.25, 11.25,
  ]);
  expect((await intake.job.resultsPage()).items.map(({ id, error }) => error?.kind ?? id)).toEqual([
    'superseded',
    '1',
    '2',
    '3',
    '0',
  ]);
});

test('in batch, arrivals are gathered by count or age, and a kill neither loses nor repeats one', async () => {
  const project = await invoiceProject(0, {
    extract: ONCE,
    batch: { pollInterval: '100ms', documents: 3, wait: '1h' },
  });
  const { simulator } = project;
  simulator.onPoll = undefined;
  const first = await startService(project, 'pipeline.yaml', '--batch');
  for (const number of [0, 1, 2, 3]) await first.put(number, invoiceText(number));
  await until(async () => (await project.sql('SELECT FROM tercet.batches WHERE id IS NOT NULL')).length === 1);
  // All of that batch is replaced, and is still to be collected and billed.
  for (const id of [0, 1, 2]) await first.put(id, invoiceText(id + 10));
  await until(async () => (await project.sql('SELECT FROM tercet.batches WHERE id IS NOT NULL')).length === 2);
  first.child.kill('SIGKILL');

  project.configure({ extract: ONCE, batch: { pollInterval: '100ms', documents: 3, wait: '1s' } });
  const second = await startService(project, 'pipeline.yaml', '--batch');
  await simulator.until(() => simulator.batches[2]);
  for (const batch of simulator.batches) await batch.finish();
  expect([(await second.resultOf(2)).data, (await second.resultOf(3)).data]).toEqual([invoice(12), invoice(3)]);
  await until(async () => (await second.jobs())[0].calls === 7);
  const [{ id }, ...others] = await second.jobs();
  expect([(await second.api('GET', `/jobs/${id}`)).json.batches.map(({ calls }) => calls), others]).toEqual([
    [3, 3, 1],
    [],
  ]);
});

test("a day's budget pauses the job until the next, the metrics tell of it, and retention erases all but rows and results", async () => {
  const project = await invoiceProject(0);
  const { sql, name } = project;
  const hook = await notifying(project);
  const models = { gpt: { ...GPT, price: { input: 1e4, output: 0 } } };
  project.configure({ models, extract: ONCE, budget: 0.01, budgetPer: 'day', retention: '1s', notify: hook.notify });
  const port = await choosePort('a test');
  const { put, api, at, resultOf, jobs } = await startService(project, 'pipeline.yaml', '--metrics-port', String(port));
  const metrics = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const figure = (text, metric, label = '') =>
    Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`${metric}{`) && line.includes(label))
        ?.split(' ')
        .at(-1),
    );

  await put('a', `${invoiceText(1)}\nconfidential`, 'wait=60s');
  await put('b', invoiceText(2));
  await until(() => told(hook).includes('job.paused budget'));
  expect((await jobs())[0]).toMatchObject({
    state: 'paused',
    reason: { message: expect.stringContaining('a day'), until: expect.any(String) },
  });
  await until(async () => figure(await metrics(), 'tercet_documents', 'pending') === 1);
  const shown = await metrics();
  expect([
    figure(shown, 'tercet_documents', 'done'),
    figure(shown, 'tercet_result_seconds_count'),
    figure(shown, 'tercet_deliveries', 'failed'),
  ]).toEqual([1, 1, 0]);
  for (const metric of ['backlog_age_seconds', 'spent_dollars', 'delivery_attempts_total']) {
    expect([metric, figure(shown, `tercet_${metric}`, name) > 0]).toEqual([metric, true]);
  }

  await until(async () => (await api('GET', `${at('a')}/original`)).status === 404);
  expect(await resultOf('a')).toMatchObject({ status: 'completed', data: invoice(1) });
  expect(
    await sql(
      `SELECT FROM tercet.calls WHERE reply IS NOT NULL UNION ALL SELECT FROM tercet.documents WHERE text ~ 'confidential'`,
    ),
  ).toEqual([]);
  expect([(await api('GET', `${at('b')}/original`)).status, await sql('SELECT number FROM invoice')]).toEqual([
    200,
    [{ number: 'INV-1' }],
  ]);
  expect((await put('a', `${invoiceText(1)}\nconfidential`)).json.status).toBe('completed');

  await sql(
    `UPDATE tercet.spending SET day = day - 1; UPDATE tercet.jobs SET reason = reason::jsonb || jsonb_build_object('until', now())`,
  );
  expect(await resultOf('b')).toMatchObject({ status: 'completed' });
  await until(async () => (await sql('SELECT FROM tercet.originals')).length === 0);
});

test("a bundle's new version and its retry redo only some parts, and decisions reach the job without a message", async () => {
  const project = await invoiceProject(0);
  const { name, write, simulator, sql, tercet } = project;
  const hook = await notifying(project, ['completed']);
  const steps = [
    { name: 'parts', type: 'split', every: 1 },
    { name: 'invoice', type: 'extract', schema: INVOICE, maxAttempts: 1, vocabulary: { note: 'terms' }, ...ONCE },
    { name: 'check', type: 'review', when: 'steps.invoice.value.number == "INV-3"' },
    { name: 'save', type: 'store' },
  ];
  write('pipeline.yaml', {
    name,
    models: { gpt: GPT },
    vocabularies: { terms: { terms: ['net 30'], policy: 'queue' } },
    steps,
    notify: hook.notify,
  });
  let isBroken = true;
  simulator.reply = (call) =>
    numberIn(call) === 2 && isBroken ? { text: 'Sorry.' } : { json: { ...invoice(numberIn(call)), note: 'cash' } };
  const { put, api, at, resultOf } = await startService(project);
  const statuses = (count) =>
    Promise.all(Array.from({ length: count }, async (_, part) => (await resultOf(`b#${part + 1}`)).status));
  const bundle = (...numbers) => numbers.map(invoiceText).join('\f');

  await put('b', bundle(1, 2, 3), 'wait=60s');
  expect(await statuses(3)).toEqual(['completed', 'failed', 'waiting']);
  isBroken = false;
  await api('POST', `${at('b#2')}/retry?wait=60s`);
  expect(await statuses(3)).toEqual(['completed', 'completed', 'waiting']);
  expect((await put('b', bundle(1, 2, 3, 4), 'wait=60s')).json).toMatchObject({
    version: 2,
    parts: ['b#1', 'b#2', 'b#3', 'b#4'],
  });

  // As if the server had been killed between a decision and its message.
  await sql(`UPDATE tercet.documents SET status = 'pending', hold = NULL, pass = 0 WHERE status = 'waiting';
    UPDATE tercet.jobs SET waiting = 0, holds = false`);
  expect(await statuses(4)).toEqual(Array(4).fill('completed'));
  await until(() => hook.events.filter(({ data }) => data.id !== 'b').length >= 4);
  expect(
    told(hook)
      .filter((event) => event.includes('#'))
      .sort(),
  ).toEqual([1, 2, 3, 4].map((part) => `document.completed b#${part}`));

  expect((await tercet('vocab', 'review', 'terms', '--map', 'cash=net 30')).status).toBe(0);
  await until(async () => (await sql(`SELECT FROM tercet.jobs WHERE pipeline::text ~ 'cash'`)).length === 1);
  await put('c', invoiceText(5), 'wait=60s');
  expect((await resultOf('c#1')).data.note).toBe('net 30');
});
