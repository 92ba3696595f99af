import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { choosePort } from '../../client/own-servers/ports.ts';
import { GPT, holdAfter, invoicePipeline, invoiceProject } from '../support/invoices.ts';
import { folderWith, launch } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';
import { tlsGateway } from '../support/tls-gateway.ts';
import { until } from '../support/until.ts';

/** A worker in a folder of its own, which holds nothing but the pipeline. */
async function workerFor({ name, env }, settings, ...flags) {
  const { folder } = folderWith({ 'pipeline.yaml': invoicePipeline(name, settings) });
  const [health, metrics] = [await choosePort('a test'), await choosePort('a test')];
  const ports = ['--health-port', health, '--metrics-port', metrics].map(String);
  const worker = launch('tercet.js', ['worker', 'pipeline.yaml', ...ports, ...flags], { cwd: folder, env });
  const log = () =>
    worker.output.stderr
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const logged = (event) =>
    until(() => log().find((line) => [event, 'failed'].includes(line.event))).then((line) =>
      expect(line).toMatchObject({ event }),
    );
  await logged('started');
  return {
    ...worker,
    log,
    logged,
    readiness: () =>
      fetch(`http://127.0.0.1:${health}/readyz`).then(async (reply) => [reply.status, await reply.json()]),
    metrics: () => fetch(`http://127.0.0.1:${metrics}/metrics`).then((reply) => reply.text()),
  };
}

/** The sum of a metric's series that have all these labels. */
function total(metrics, name, ...labels) {
  const series = metrics
    .split('\n')
    .filter((line) => line.startsWith(`${name}{`) && labels.every((label) => line.includes(label)));
  return series.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

test('workers elsewhere do the job of a client that has exited, over mTLS and with a key', async () => {
  const project = await invoiceProject(5);
  const { name, env, folder, simulator, sql } = project;
  const gateway = await tlsGateway(env.TEMPORAL_ADDRESS);
  Object.assign(env, gateway.env, { TEMPORAL_API_KEY: 'temporal-secret' });
  const answer = simulator.reply;
  const faults = [{ fault: 'rate-limit', retryAfter: 0 }];
  simulator.reply = (call) => faults.pop() ?? answer(call);

  // All three find the database empty, and the client has no key of a model.
  const client = launch('tercet.js', ['run', 'pipeline.yaml', 'docs.jsonl', '--detach', '--job-id', name], {
    cwd: folder,
    env: { ...env, OPENAI_API_KEY: undefined },
  });
  const release = holdAfter(simulator, 0);
  const [detached, ...workers] = await Promise.all([client.ended, workerFor(project), workerFor(project)]);
  expect(detached).toMatchObject({ status: 0, stdout: `${name}\n` });
  rmSync(join(folder, 'docs.jsonl'));
  release();

  const log = () => workers.flatMap((worker) => worker.log());
  const ended = await until(() => log().find(({ event, state }) => event === 'job' && state !== 'running'));
  expect(ended).toMatchObject({ level: 'info', job: name, state: 'completed', done: 5, failed: 0, total: 5 });
  expect(await sql('SELECT count(*)::int FROM invoice_lines')).toEqual([{ count: 10 }]);
  expect(log().find(({ event }) => event === 'notice').message).toMatch(/is rate limited \(HTTP 429\)\.$/);
  expect(JSON.stringify(log())).not.toMatch(/INV-|secret|postgres:/);

  expect(await workers[0].readiness()).toEqual([200, { working: true, postgres: true, temporal: true }]);
  const metrics = (await Promise.all(workers.map((worker) => worker.metrics()))).join('\n');
  const [bill] = await sql('SELECT sum(input_tokens)::int AS tokens, sum(cost)::float AS cost FROM tercet.calls');
  expect(
    total(metrics, 'tercet_calls_total', `pipeline="${name}"`, 'model="gpt"', 'outcome="valid"', 'source="live"'),
  ).toBe(15);
  expect(total(metrics, 'tercet_call_waits_total')).toBe(1);
  expect(total(metrics, 'tercet_call_seconds_bucket', 'le="600"')).toBe(15);
  expect(total(metrics, 'tercet_tokens_total', 'direction="input"')).toBe(bill.tokens);
  expect(total(metrics, 'tercet_call_dollars_sum')).toBeCloseTo(bill.cost, 9);
  expect(total(metrics, 'temporal_request_total')).toBeGreaterThan(0);

  expect(gateway.requests.map(({ method }) => method)).toEqual(
    expect.arrayContaining(['SignalWithStartWorkflowExecution', 'PollWorkflowTaskQueue', 'PollActivityTaskQueue']),
  );
  expect(gateway.requests.filter(({ authorization }) => authorization !== 'Bearer temporal-secret')).toEqual([]);
});

test('SIGTERM lets the calls in flight finish within the grace, and another worker does the rest', async () => {
  const settings = { models: { gpt: { ...GPT, concurrency: 2 } } };
  const project = await invoiceProject(4, settings);
  const { simulator, sql } = project;
  const recorded = async () => (await sql('SELECT count(*)::int FROM tercet.calls'))[0].count;
  const answer = simulator.reply;

  const release = holdAfter(simulator, 0);
  const [patient] = await Promise.all([
    workerFor(project, settings),
    project.run('--detach', '--job-id', project.name),
  ]);
  await until(() => simulator.callCount === 2);
  patient.child.kill('SIGTERM');
  await patient.logged('draining');
  expect(await patient.readiness()).toEqual([
    503,
    { working: false, postgres: true, temporal: true, reason: 'It is starting or stopping.' },
  ]);
  release();
  expect([(await patient.ended).status, patient.log().at(-1).event]).toEqual([0, 'stopped']);
  expect([simulator.callCount, await recorded()]).toEqual([2, 2]);

  holdAfter(simulator, 0);
  const hasty = await workerFor(project, settings, '--grace', '100ms');
  await until(() => simulator.callCount === 4);
  hasty.child.kill('SIGTERM');
  expect([(await hasty.ended).status, await recorded()]).toEqual([0, 2]);

  simulator.reply = answer;
  const last = await workerFor(project, settings);
  await until(() => last.log().some(({ state }) => state === 'completed'));
  expect([simulator.callCount, await recorded()]).toEqual([14, 12]);

  // The worker remembers the job, and must not take a new one of that id for it.
  await project.tercet('prune', '--older-than', '1ms');
  await project.run('--detach', '--job-id', project.name);
  const again = await until(() => last.log().filter(({ state }) => state === 'completed')[1]);
  expect([again.done, simulator.callCount]).toEqual([4, 26]);
});

test('a worker that cannot start says why in its log', async () => {
  const { env, tercet } = await invoiceProject(0);
  env.TEMPORAL_NAMESPACE = 'missing';
  const { status, stderr } = await tercet('worker', 'pipeline.yaml');
  expect([status, JSON.parse(stderr)]).toMatchObject([
    1,
    { level: 'error', event: 'failed', message: expect.stringContaining('(Namespace missing is not found). Check') },
  ]);
});

test('a job waits for a worker of its own database, and is offered to no other', async () => {
  const { name, env, run, tercet } = await invoiceProject(1);
  await run('--detach', '--job-id', name);

  const stranger = await workerFor({ name, env: { ...env, TERCET_DATABASE_URL: await createDatabase() } });

  const pending = async () =>
    (await tercet('temporal', 'workflow', 'describe', '-w', name, '-o', 'json')).json.pendingActivities;
  expect(await until(pending)).toMatchObject([{ state: 'PENDING_ACTIVITY_STATE_SCHEDULED', attempt: 1 }]);
  expect((await tercet('status', name)).stdout).toMatch(/No worker has this job.* on the same database/);
  stranger.child.kill('SIGTERM');
  await stranger.ended;
  expect((await tercet('resume', name)).lines).toMatchObject([{ status: 'completed' }]);
});
