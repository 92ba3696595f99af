// `npm run histories` runs this under jest. A history that exists stays: workflows in that shape may be running somewhere.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { historyToJSON } from '@temporalio/common/lib/proto-utils.js';
import { at, pdf } from '../documents/fixtures.ts';
import {
  GPT,
  holdAfter,
  invoicePipeline,
  invoiceProject,
  invoices,
  invoiceText,
  readInvoice,
} from '../support/invoices.ts';
import { ROOT } from '../support/programs.ts';
import { jsonl } from '../support/project.ts';
import { temporalAddress } from '../support/servers.ts';
import { until } from '../support/until.ts';

/** Those of version 1 have no prefix. */
const PREFIX = 'version-2-';

async function save(name, workflowId) {
  const file = join(ROOT, 'test/workflows/histories', `${PREFIX}${name}.json`);
  const connection = await Connection.connect({ address: await temporalAddress() });
  const { workflow } = new Client({ connection });
  const history = await workflow.getHandle(workflowId).fetchHistory();
  await connection.close();
  const anonymous = (key, value) =>
    ['identity', 'stackTrace'].includes(key) ? undefined : key === 'name' && value.includes('@') ? 'sticky' : value;
  const json = JSON.stringify({ workflowId, history: JSON.parse(historyToJSON(history), anonymous) });
  expect(history.events.length).toBeGreaterThan(5);
  if (!existsSync(file)) writeFileSync(file, `${json}\n`);
}

test('live', async () => {
  await (await invoiceProject(3, { models: { gpt: { ...GPT, concurrency: 3 } } })).run('--job-id', 'live');
  await save('live-job', 'live');
  await save('live-shard', 'live/1');
});

test('files that are read and split', async () => {
  const { name, tercet, write } = await invoiceProject(0);
  write('pipeline.yaml', {
    name,
    steps: [
      { name: 'parts', type: 'split', every: 1 },
      { name: 'check', type: 'validate', assert: 'true' },
    ],
  });
  for (let number = 0; number < 20; number++)
    write(`inbox/${number}.pdf`, pdf([at(50, 700, 'One'), at(50, 700, `${number}`)]));
  await tercet('run', 'pipeline.yaml', 'inbox', '--job-id', 'split');
  await save('split-job', 'split');
  await save('split-shard', 'split/0');
});

test('batch', async () => {
  const { run, simulator } = await invoiceProject(2, { batch: { pollInterval: '50ms' } });
  simulator.onPoll = (batch) => (batch === simulator.batches[0] ? batch.expire() : batch.finish());
  await run('--batch', '--job-id', 'batch');
  await save('batch-job', 'batch');
  await save('batch-shard', 'batch/0');
});

test('paused and resumed', async () => {
  const { run, simulator } = await invoiceProject(2);
  simulator.reply = () => ({ fault: 'no-credit' });
  await run('--job-id', 'paused');
  simulator.reply = readInvoice;
  await run('--job-id', 'paused');
  await save('resumed-job', 'paused');
});

test('cancelled by signal', async () => {
  const { startRun, tercet, simulator } = await invoiceProject(2);
  holdAfter(simulator, 0);
  const { ended } = startRun('--job-id', 'cancelled');
  await simulator.until(() => simulator.inFlight);
  await tercet('temporal', 'workflow', 'signal', '-w', 'cancelled', '--name', 'cancel');
  await ended;
  await save('cancelled-job', 'cancelled');
  await save('cancelled-shard', 'cancelled/0');
});

test('held for review, and let through', async () => {
  const { name, run, write } = await invoiceProject(2);
  const pipeline = invoicePipeline(name);
  const review = { name: 'check', type: 'review', when: 'id == "doc-1"' };
  write('pipeline.yaml', { ...pipeline, steps: pipeline.steps.toSpliced(1, 0, review) });
  await run('--job-id', 'held');
  await run('--job-id', 'held', '--no-pause');
  await save('held-job', 'held');
  await save('held-pass', 'held/reviewed');
});

test('open, with a slow document that others go ahead of', async () => {
  const { start, tercet, write, simulator } = await invoiceProject(0, { extract: { revisions: 1 } });
  const release = holdAfter(simulator, 1);
  write('inbox/first.jsonl', jsonl(invoices(2)));
  const { output, ended } = start('run', 'pipeline.yaml', 'inbox', '--watch', '--settle', '50ms', '--job-id', 'open');
  await until(() => output.stdout);
  release();
  write('inbox/later.txt', invoiceText(7));
  await until(() => output.stdout.includes('later.txt'));
  await tercet('seal', 'open');
  await ended;
  await save('open-job', 'open');
  await save('open-shard', 'open/0');
});

test('failed', async () => {
  await (await invoiceProject(2, { models: { gpt: { ...GPT, model: 'gpt-nope' } } })).run('--job-id', 'failed');
  await save('failed-job', 'failed');
  await save('failed-shard', 'failed/0');
});
