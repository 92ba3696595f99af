import { answered, GPT, holdAfter, invoice, invoiceProject } from '../support/invoices.ts';
import { until } from '../support/until.ts';

const models = { gpt: { ...GPT, concurrency: 4 } };

test.each([
  ['SIGKILL', null],
  ['SIGINT', 130],
])('after %s the same command finishes the job, and repeats only the calls in flight', async (signal, exit) => {
  const { run, startRun, simulator, sql, tercet } = await invoiceProject(20, { models, cache: false });
  const release = holdAfter(simulator, 25);
  const first = startRun();
  await simulator.until(() => simulator.callCount === 29);
  first.child.kill(signal);
  expect((await first.ended).status).toBe(exit);
  await simulator.until(() => simulator.aborted === 4);
  release();

  const { status, lines } = await run();

  expect(status).toBe(0);
  expect(lines.map(({ data }) => data)).toEqual(lines.map((_, at) => invoice(at)));
  expect([simulator.callCount, answered(simulator)]).toEqual([64, 60]);
  expect(await sql('SELECT (SELECT count(*) FROM invoice) AS roots, count(*) AS lines FROM invoice_lines')).toEqual([
    { roots: '20', lines: '40' },
  ]);
  expect((await tercet('jobs', '--json')).json).toMatchObject([{ state: 'completed', done: 20, calls: 60 }]);
});

test.each([
  ["tercet cancel, which is Temporal's own,", (id) => ['cancel', id]],
  ['the cancel signal', (id) => ['temporal', 'workflow', 'signal', '--workflow-id', id, '--name', 'cancel']],
])('%s drops the calls in flight, keeps finished results and ends the workflow as Canceled', async (_, command) => {
  const { startRun, simulator, tercet, name } = await invoiceProject(20, { models });
  holdAfter(simulator, 25);
  const running = startRun('--job-id', name);
  const describe = async () =>
    (await tercet('temporal', 'workflow', 'describe', '-w', name, '-o', 'json')).json.workflowExecutionInfo;
  const memoOf = ({ memo }) => memo.fields;
  await simulator.until(() => simulator.callCount === 29);
  await until(async () => memoOf(await describe()).done >= 4);
  expect(memoOf(await describe())).toMatchObject({
    state: 'running',
    step: 'invoice',
    phase: 'extracting',
    failed: 0,
    total: 20,
  });

  expect((await tercet(...command(name))).status).toBe(0);

  const { status, lines } = await running.ended;
  const done = lines.filter((line) => line.status === 'completed').length;
  expect(done).toBeGreaterThanOrEqual(4);
  expect([status, lines.filter((line) => line.status === 'cancelled').length]).toEqual([1, 20 - done]);
  expect([answered(simulator), simulator.inFlight]).toEqual([25, 0]);
  const ended = await describe();
  expect([ended.status, memoOf(ended)]).toMatchObject([
    'WORKFLOW_EXECUTION_STATUS_CANCELED',
    { state: 'cancelled', done },
  ]);
  expect((await tercet('status', name, '--json')).json).toMatchObject(memoOf(ended));
});

test('a job that no worker has is paused and cancelled without a call, and a terminated one reads as cancelled', async () => {
  const { run, tercet, simulator, name } = await invoiceProject(2);
  await run('--detach', '--job-id', name);
  expect((await tercet('pause', name)).stderr).toContain('is paused');
  expect((await tercet('cancel', name)).stderr).toContain('cancelled after');

  const id = (await run('--detach')).stdout.trim();
  await tercet('temporal', 'workflow', 'terminate', '-w', id);
  expect((await tercet('status', id, '--json')).json).toMatchObject({
    state: 'cancelled',
    reason: { kind: 'terminated' },
  });
  expect(simulator.callCount).toBe(0);
});

test('pause lets the calls in flight finish, and resume goes on', async () => {
  const { startRun, simulator, tercet, sql, name } = await invoiceProject(20, { models });
  const release = holdAfter(simulator, 10);
  simulator.latency = 200;
  const running = startRun('--job-id', name);
  await simulator.until(() => simulator.callCount === 14);

  const pausing = tercet('pause', name);
  await until(async () => (await sql('SELECT state FROM tercet.jobs'))[0].state === 'paused');
  release();

  const paused = await running.ended;
  expect([paused.status, paused.lines.at(-1).status, (await pausing).status]).toEqual([3, 'pending', 0]);
  expect(paused.stderr).toContain(`tercet resume ${name}`);
  simulator.latency = 0;
  expect((await tercet('resume', name)).lines.map(({ status }) => status)).toEqual(Array(20).fill('completed'));
  expect([simulator.callCount, simulator.aborted]).toEqual([60, 0]);
});

test('run leaves other jobs alone, and a worker does them', async () => {
  const { run, write, start, tercet, simulator, name } = await invoiceProject(3);
  const { stdout } = await run('--detach', '--job-id', name);
  write('one.txt', 'INV-50');
  expect((await tercet('run', 'pipeline.yaml', 'one.txt')).stderr).toContain(
    `Job ${name} of this pipeline is unfinished`,
  );
  expect([stdout, simulator.callCount]).toEqual([`${name}\n`, 3]);

  const worker = start('worker', 'pipeline.yaml');
  const watched = await tercet('status', name, '--watch', '--json');
  expect([watched.status, watched.lines.at(-1)]).toMatchObject([0, { state: 'completed', done: 3, phase: 'finished' }]);
  worker.child.kill('SIGTERM');
  expect((await worker.ended).status).toBe(0);

  expect((await run('--job-id', name)).lines).toEqual((await tercet('results', name)).lines);
  expect(await tercet('run', 'pipeline.yaml', 'one.txt', '--job-id', name)).toMatchObject({ status: 2 });
  expect(simulator.callCount).toBe(12);
});
