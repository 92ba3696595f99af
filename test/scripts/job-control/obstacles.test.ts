import { GPT, holdAfter, INVOICE, invoicePipeline, invoiceProject, readInvoice } from '../../support/invoices.ts';
import { standingWorker, statusOf, untilAllSay, untilState, viewsOf } from '../../support/job-control.ts';
import { tcpProxy } from '../../support/tcp-proxy.ts';
import { until } from '../../support/until.ts';

test('an interrupted job says that no worker has it, until one takes it over', async () => {
  const project = await invoiceProject(2);
  const { startRun, tercet, simulator, name } = project;
  const release = holdAfter(simulator, 0);
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.inFlight);
  expect(await viewsOf(project)).toEqual(Array(3).fill('running'));

  running.child.kill('SIGINT');
  await running.ended;

  expect(await viewsOf(project)).toEqual(Array(3).fill('running no-worker'));
  expect((await tercet('jobs')).stdout).toContain('running (no-worker)');
  expect((await tercet('status', name)).stdout).toContain(`tercet resume ${name}`);
  await standingWorker(project);
  await untilAllSay(project, 'running');
  release();
  await untilAllSay(project, 'completed');
});

test('a command that takes a job over does not say that no worker has it', async () => {
  const { tercet, startRun, name } = await invoiceProject(1);
  await startRun('--job-id', name, '--detach').ended;
  const { status, stderr } = await tercet('resume', name);
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('No worker has')]);
});

test('a rate-limited job says so, until the model answers again', async () => {
  const project = await invoiceProject(2, { models: { gpt: { ...GPT, concurrency: 1 } } });
  const { startRun, simulator, name } = project;
  simulator.reply = () => ({ fault: 'rate-limit', retryAfter: 1 });
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.callCount);

  await untilAllSay(project, 'running rate-limit');
  expect((await statusOf(project)).reason.message).toContain('is rate limited');
  await until(() => /0\/2 .*is rate limited/.test(running.output.stderr), 'the progress line');

  simulator.reply = readInvoice;
  const release = holdAfter(simulator, 1);
  await untilAllSay(project, 'running');
  release();
  expect((await running.ended).status).toBe(0);
});

test('a job whose code no worker has says so, and is never offered to the others', async () => {
  const project = await invoiceProject(1);
  const { name, write, run, tercet } = project;
  const pipeline = invoicePipeline(name);
  write('old.yaml', pipeline);
  write('same.js', 'export default ({ steps }) => steps.invoice.value;');
  const same = { name: 'same', type: 'transform', fn: './same.js', schema: INVOICE };
  write('pipeline.yaml', { ...pipeline, steps: pipeline.steps.toSpliced(1, 0, same) });
  await standingWorker(project, 'old.yaml');
  await run('--detach', '--job-id', name);

  await untilAllSay(project, 'running code');

  const { pendingActivities } = (await tercet('temporal', 'workflow', 'describe', '-w', name, '-o', 'json')).json;
  expect(pendingActivities).toMatchObject([{ activityType: { name: 'openJob' }, attempt: 1 }]);
  await standingWorker(project);
  await untilAllSay(project, 'completed');
});

test("a job says that the user's database is away, and why, until it is back", async () => {
  const project = await invoiceProject(1);
  const { name, env, write, startRun, simulator } = project;
  let isAway = false;
  const url = new URL(env.TERCET_DATABASE_URL);
  url.port = await tcpProxy(Number(url.port), () => isAway);
  env.APP_DATABASE = url.href;
  const pipeline = invoicePipeline(name);
  pipeline.steps[1].databaseUrlEnv = 'APP_DATABASE';
  write('pipeline.yaml', pipeline);
  const release = holdAfter(simulator, 0);
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.inFlight);

  isAway = true;
  release();

  await untilAllSay(project, 'running server-away');
  expect((await statusOf(project)).reason).toMatchObject({
    step: 'save',
    message: expect.stringMatching(/terminated/),
  });
  isAway = false;
  await untilState(project, 'completed');
  expect([(await running.ended).status, (await statusOf(project)).reason]).toEqual([0, null]);
});
