import { answered, GPT, holdAfter, invoiceProject, numberIn, readInvoice } from '../../support/invoices.ts';
import { killedBeforeSignal, statusOf, untilAllSay, viewsOf } from '../../support/job-control.ts';
import { until } from '../../support/until.ts';

test('cancel drops the calls that a pause is still waiting for', async () => {
  const project = await invoiceProject(4, { models: { gpt: { ...GPT, concurrency: 2 } } });
  const { startRun, start, tercet, simulator, sql, name } = project;
  holdAfter(simulator, 0);
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.inFlight === 2);
  const pausing = start('pause', name);
  await until(async () => (await sql('SELECT state FROM tercet.jobs'))[0].state === 'paused');
  // Until the shard has passed the request on, which is when the calls are left to finish.
  const shard = () =>
    tercet('temporal', 'workflow', 'describe', '-w', `${name}/${numberIn(simulator.calls[0])}`, '-o', 'json');
  await until(async () => /CANCEL_REQUESTED/.test((await shard()).stdout));
  await untilAllSay(project, 'paused requested');
  expect([(await statusOf(project)).phase, simulator.aborted]).toEqual(['pausing', 0]);

  const cancelling = start('cancel', name);

  await until(() => simulator.aborted === 2, 'the calls to be dropped');
  await Promise.all([running, pausing, cancelling].map(({ ended }) => ended));
  expect([await viewsOf(project), simulator.callCount]).toEqual([Array(3).fill('cancelled'), 2]);
});

test('the slots of calls that a cancel drops go to no other call of the job', async () => {
  const { startRun, tercet, simulator, sql, name } = await invoiceProject(200, {
    models: { gpt: { ...GPT, concurrency: 32 } },
  });
  holdAfter(simulator, 0);
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.inFlight === 32);
  // Other shards have calls waiting for a slot.
  await until(async () => (await sql('SELECT FROM tercet.shard_locks')).length >= 8);

  await tercet('cancel', name);

  await running.ended;
  expect([simulator.callCount, simulator.aborted]).toEqual([32, 32]);
});

test('a resume that is killed on its way leaves the job paused, with its old budget', async () => {
  const project = await invoiceProject(2);
  const { run, tercet, simulator, name } = project;
  simulator.reply = () => ({ fault: 'no-credit' });
  await run('--job-id', name, '--budget', '1');

  await killedBeforeSignal(project, 'resume', name, '--detach', '--budget', '2');

  expect(await viewsOf(project)).toEqual(Array(3).fill('paused no-credit'));
  expect((await tercet('status', name, '--watch', '--json')).lines.at(-1)).toMatchObject({ budget: 1 });
  simulator.reply = readInvoice;
  await tercet('resume', name, '--detach', '--budget', '2');
  expect(await statusOf(project)).toMatchObject({ state: 'running', budget: 2, reason: { kind: 'no-worker' } });
  expect([(await tercet('resume', name)).status, answered(simulator)]).toEqual([0, 6]);
});

test("a job with a pruned one's id is not taken for ended before its workflow starts", async () => {
  const project = await invoiceProject(1);
  const { run, tercet, sql, name } = project;
  await run('--job-id', name);
  await tercet('prune', '--older-than', '1ms');
  await killedBeforeSignal(project, 'run', 'pipeline.yaml', 'docs.jsonl', '--job-id', name, '--detach');
  const before = await sql('SELECT * FROM tercet.jobs');

  expect(await statusOf(project)).toMatchObject({ state: 'running', phase: null, reason: { kind: 'no-workflow' } });

  expect(await sql('SELECT * FROM tercet.jobs')).toEqual(before);
  expect((await run('--job-id', name)).lines).toMatchObject([{ status: 'completed' }]);
});

test('a terminated job reads as cancelled everywhere, and the first command that acts on it ends its batches', async () => {
  const project = await invoiceProject(2, { batch: { pollInterval: '50ms' } });
  const { startRun, tercet, simulator, sql, name } = project;
  simulator.onPoll = (batch) => batch.cancelledAt && batch.finish();
  const running = startRun('--job-id', name, '--batch');
  await simulator.until(() => simulator.batches[0]?.polls);
  running.child.kill('SIGINT');
  await running.ended;
  await tercet('temporal', 'workflow', 'terminate', '-w', name);
  const before = await sql('SELECT * FROM tercet.jobs');

  expect((await viewsOf(project)).slice(0, 2)).toEqual(Array(2).fill('cancelled terminated'));
  expect((await tercet('results', name)).lines.map(({ status }) => status)).toEqual(['cancelled', 'cancelled']);
  expect((await tercet('report', name, '--json')).json.state).toBe('cancelled');
  expect(await sql('SELECT * FROM tercet.jobs')).toEqual(before);

  expect((await tercet('continue', name)).status).toBe(0);
  expect([await viewsOf(project), simulator.batches[0].status]).toEqual([
    Array(3).fill('cancelled terminated'),
    'cancelled',
  ]);
});
