import { answered, CLAUDE, GPT, invoice, invoiceProject, numberIn, readInvoice } from '../support/invoices.ts';
import { until } from '../support/until.ts';

const batchProject = (count, settings = {}) => invoiceProject(count, { batch: { pollInterval: '50ms' }, ...settings });
const sizesOf = (simulator) => simulator.batches.map(({ requests }) => requests.length);
const PROVIDERS = [
  ['OpenAI', GPT],
  ['Anthropic', CLAUDE],
];

test('gives the same results as a live run for half the price, in a batch per model and round', async () => {
  const { run, tercet, simulator, name } = await batchProject(5, { models: { gpt: GPT, claude: CLAUDE } });
  const isFirstTry = (call) => call.provider === 'anthropic' && numberIn(call) === 2 && call.messages.length === 1;
  simulator.reply = (call) => (isFirstTry(call) ? { text: 'Sorry?' } : readInvoice(call));
  const live = await run('--job-id', `${name}-live`);

  const batched = await run('--batch', '--no-cache', '--job-id', name);

  expect([batched.status, batched.stdout]).toEqual([0, live.stdout.replaceAll('inserted', 'unchanged')]);
  expect([sizesOf(simulator), simulator.requests.call, simulator.files.size]).toEqual([[10, 5, 1], 16, 0]);
  const [inBatch, atOnce] = (await tercet('jobs', '--json')).json;
  expect(inBatch.cost).toBeCloseTo(atOnce.cost / 2, 6);
  expect((await tercet('status', name, '--json')).json.batches.map(({ id }) => id)).toEqual(
    simulator.batches.map(({ id }) => id),
  );
});

test('shows its phases, waits without growing its history, and goes on after the process is gone', async () => {
  const { run, startRun, tercet, simulator, name } = await batchProject(2, { extract: { count: true } });
  simulator.reply = (call) =>
    call.system.startsWith('List')
      ? { json: { lines: [{ _description: 'Paper' }, { _description: 'Ink' }] } }
      : readInvoice(call);
  simulator.onPoll = undefined;
  const first = startRun('--batch', '--job-id', name);
  const describe = async () =>
    (await tercet('temporal', 'workflow', 'describe', '-w', `${name}/0`, '-o', 'json')).json.workflowExecutionInfo;
  const reaches = (phase) => until(() => first.output.stderr.includes(`[1/2] invoice: ${phase}\n`), phase);

  await reaches('counting_submitted');
  await simulator.batches[0].run(1);
  await reaches('counting_processing');
  const [{ historyLength }, { polls }] = [await describe(), simulator.batches[0]];
  await simulator.until(() => simulator.batches[0].polls > polls + 3);
  expect((await describe()).historyLength).toBe(historyLength);
  await simulator.batches[0].finish();
  await reaches('submitted');
  first.child.kill('SIGKILL');
  await simulator.batches[1].finish();

  const { status, lines } = await run('--batch', '--job-id', name);
  expect([status, lines.map(({ data }) => data), sizesOf(simulator)]).toEqual([0, [invoice(0), invoice(1)], [6, 6]]);
});

test.each(PROVIDERS)(
  '%s: a lost reply to the create call makes no second batch, and a failed one is made up for',
  async (_, model) => {
    const { run, simulator } = await batchProject(2, { models: { model } });
    simulator.disturbNext('create-batch', { fault: 'server-error' }, { fault: 'cut', takesEffect: true });
    simulator.lag.listings = 1;
    simulator.disturb = () =>
      void Promise.all(simulator.batches.filter(({ ended }) => !ended).map((batch) => batch.finish()));

    const { status } = await run('--batch');

    expect([status, sizesOf(simulator), simulator.requests['create-batch'], simulator.files.size]).toEqual([
      0,
      [6],
      2,
      0,
    ]);
  },
);

test.each(PROVIDERS)('%s: only what an expired or garbled batch lacks goes again', async (_, model) => {
  const { run, simulator } = await batchProject(4, { models: { model } });
  const endings = [
    (batch) => batch.run(5).then(() => batch.expire()),
    (batch) => batch.finish({ missing: 2, repeated: 2, unknown: 2 }),
    (batch) => batch.finish(),
  ];
  simulator.onPoll = (batch) => batch.ended || endings[simulator.batches.indexOf(batch)](batch);
  simulator.disturbNext('download', { fault: 'cut-in-body' });

  const { status, lines } = await run('--batch');

  expect([status, sizesOf(simulator)]).toEqual([0, [12, 7, 2]]);
  expect(lines.map(({ fields }) => fields['/total'].votes)).toEqual([3, 3, 3, 3]);
});

test('batches that always expire are sent a bounded number of times', async () => {
  const { run, simulator } = await batchProject(1);
  simulator.onPoll = (batch) => batch.ended || batch.expire();
  const { status, lines } = await run('--batch');
  expect([status, lines[0].error.kind, simulator.batches.length]).toEqual([1, 'expired', 6]);
});

test("a batch whose every line is refused fails the job with the provider's message", async () => {
  const { run, simulator } = await batchProject(2, { models: { gpt: { ...GPT, params: { temperature: 0.2 } } } });
  const { status, lines } = await run('--batch');
  expect([status, simulator.batches.length, simulator.files.size]).toEqual([1, 1, 0]);
  expect(lines.map(({ error }) => error.message)).toEqual(Array(2).fill(expect.stringContaining('temperature')));
});

test.each([
  ['the cap on enqueued tokens', { enqueuedTokens: 2000 }],
  ['a smaller limit on size', { batchBytes: 8000 }],
])('splits its batches under %s, and pays for each call once', async (_, limits) => {
  const { run, simulator } = await batchProject(6);
  Object.assign(simulator.limits, limits);
  const { status } = await run('--batch');
  expect([status, simulator.callCount, simulator.files.size]).toEqual([0, 18, 0]);
  expect(simulator.batches.length).toBeGreaterThan(1);
});

test.each(PROVIDERS)(
  '%s: cancel cancels the batch, and what it had finished is not paid for again',
  async (_, model) => {
    const { run, startRun, tercet, simulator, name } = await batchProject(4, { models: { model } });
    simulator.onPoll = (batch) => /cancel/.test(batch.status) && !batch.ended && batch.finish();
    const running = startRun('--batch', '--job-id', name);
    await (await simulator.until(() => simulator.batches[0]?.polls && simulator.batches[0])).run(5);
    running.child.kill('SIGINT');
    await running.ended;

    expect((await tercet('cancel', name)).stderr).toContain('cancelled after');

    expect([simulator.batches[0].ended, answered(simulator), simulator.files.size]).toEqual([true, 5, 0]);
    expect((await run()).stderr).toContain('7 model calls, 5 from the cache');
  },
);

test('a model without a batch API is called live, with a notice', async () => {
  const { run, configure, simulator } = await batchProject(2);
  const local = { provider: 'openai-compatible', model: 'any', baseUrl: simulator.compatibleUrl() };
  configure({ batch: { pollInterval: '50ms' }, models: { gpt: GPT, local } });
  const { status, stderr } = await run('--batch');
  expect([status, sizesOf(simulator), simulator.requests.call]).toEqual([0, [4], 2]);
  expect(stderr).toContain('Model local has no batch API');
  expect(stderr).toContain('cost unknown');
});

test('a model whose batch the provider refuses is called live, and the others stay in batches', async () => {
  const gpt = { ...GPT, model: 'gpt-5.3-chat-latest' };
  const { run, simulator } = await batchProject(2, { models: { gpt, claude: CLAUDE } });
  const { status, stderr } = await run('--batch');
  expect([status, simulator.batches.length, simulator.requests.call]).toEqual([0, 2, 4]);
  expect(stderr).toContain('Model gpt has no batch API');
});

test('a batch that the budget has no room for is not sent', async () => {
  const { run, tercet, simulator, name } = await batchProject(5);
  const paused = await run('--batch', '--budget', '0.0001', '--job-id', name);
  expect([paused.status, simulator.batches, paused.stderr]).toEqual([
    3,
    [],
    expect.stringContaining('the next batch is estimated at'),
  ]);
  expect((await tercet('resume', name, '--budget', '1')).status).toBe(0);
});
