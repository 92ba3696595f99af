import { CLAUDE, GPT, invoice, invoiceProject, numberIn, readInvoice } from '../support/invoices.ts';
import { until } from '../support/until.ts';

async function withTwoWorkers(project) {
  const workers = [project.start('worker', 'pipeline.yaml'), project.start('worker', 'pipeline.yaml')];
  await until(() => workers.every(({ output }) => output.stderr.includes('Working on')));
  await project.run('--detach', '--job-id', project.name);
  return project.tercet('status', project.name, '--watch');
}

test('concurrency holds across workers', async () => {
  const project = await invoiceProject(40, { models: { gpt: { ...GPT, concurrency: 4 } } });
  project.simulator.latency = 60;
  expect((await withTwoWorkers(project)).status).toBe(0);
  expect([project.simulator.peakInFlight, project.simulator.callCount]).toEqual([4, 120]);
});

test.each([
  ['requestsPerMinute', 1200, () => 1],
  ['tokensPerMinute', 360_000, ({ usage }) => usage.input + usage.output],
])('%s holds across workers', async (limit, perMinute, amountOf) => {
  const project = await invoiceProject(20, { models: { gpt: { ...GPT, concurrency: 4, [limit]: perMinute } } });
  const times = [];
  project.simulator.reply = (call) => {
    times.push(Date.now());
    return readInvoice(call);
  };
  await withTwoWorkers(project);
  // A limit is a floor on the time taken, which no slowness of the machine can break. The last calls are not waited for.
  const amount = project.simulator.calls.slice(0, -12).reduce((sum, call) => sum + amountOf(call), 0);
  expect(times.at(-1) - times[0]).toBeGreaterThan((amount / perMinute) * 60_000);
});

test('a rate limit holds its own model for as long as it says, and no other', async () => {
  const { run, simulator } = await invoiceProject(6, { models: { gpt: { ...GPT, concurrency: 1 }, claude: CLAUDE } });
  const times = [];
  simulator.reply = (call) => {
    if (call.provider !== 'openai') return readInvoice(call);
    return times.push(Date.now()) === 1 ? { fault: 'rate-limit', retryAfter: 3 } : readInvoice(call);
  };
  const { status, lines } = await run();
  expect([status, lines.flatMap(({ warnings }) => warnings)]).toEqual([0, []]);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(2990);
  expect(simulator.calls.slice(-12).map(({ provider }) => provider)).toEqual(Array(12).fill('openai'));
});

test.each(['no-credit', 'revoked-key'])(
  '%s pauses the job with the reason, and the same command goes on',
  async (fault) => {
    const { run, tercet, simulator, name } = await invoiceProject(10, { models: { gpt: { ...GPT, concurrency: 3 } } });
    simulator.reply = (call) => (simulator.callCount > 12 ? { fault } : readInvoice(call));
    expect((await run('--job-id', name)).status).toBe(3);
    expect((await tercet('status', name, '--json')).json).toMatchObject({
      state: 'paused',
      failed: 0,
      reason: { step: 'invoice', kind: fault === 'no-credit' ? 'no-credit' : 'bad-key' },
    });

    simulator.reply = readInvoice;
    expect((await run('--job-id', name)).stderr).toContain('10 of 10 documents done; 30 model calls');
    expect(simulator.calls.filter((call) => call.answered)).toHaveLength(30);
  },
);

test('a budget is passed by no more than the calls in flight, and an unknown price cannot have one', async () => {
  const price = { input: 0, output: 1e6 };
  const { run, tercet, configure, simulator, name } = await invoiceProject(20, {
    models: { gpt: { ...GPT, concurrency: 2, price } },
  });

  const paused = await run('--budget', '500', '--job-id', name);

  const { cost } = (await tercet('status', name, '--json')).json;
  const costs = simulator.calls.map(({ usage }) => usage.output);
  expect([paused.status, cost]).toEqual([3, costs.reduce((sum, one) => sum + one)]);
  expect(cost).toBeGreaterThanOrEqual(500);
  expect(cost).toBeLessThan(500 + 2 * Math.max(...costs));
  expect((await tercet('resume', name, '--budget', '10000')).status).toBe(0);
  expect(simulator.callCount).toBe(60);

  configure({ models: { gpt: { ...GPT, model: 'gpt-6.3-astra' } } });
  expect(await run('--budget', '5')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('price of model "gpt" is unknown'),
  });
});

test('the report counts by step and model', async () => {
  const { run, tercet, simulator, name } = await invoiceProject(3, { models: { gpt: GPT, claude: CLAUDE } });
  let notes = 0;
  simulator.reply = (call) => {
    const isFirst = call.provider === 'anthropic' && call.messages.length === 1 && call.repeat === 0;
    const slips = [{ text: 'Hm.' }, { json: { number: 'N' } }, { fault: 'server-error' }];
    return isFirst ? slips[numberIn(call)] : { json: { ...invoice(numberIn(call)), note: `terms ${notes++}` } };
  };
  await run('--job-id', name);

  const { steps, cost } = (await tercet('report', name, '--json')).json;

  const sum = (key) =>
    simulator.calls.filter((call) => call.provider === 'openai').reduce((total, { usage }) => total + usage[key], 0);
  expect(steps).toMatchObject([
    {
      name: 'invoice',
      completed: 3,
      disputed: [{ path: '/note', documents: 3 }],
      models: [
        {
          model: 'claude',
          worked: 3,
          failed: 3,
          parseErrors: 1,
          validationErrors: 1,
          retries: 3,
          errors: { 'server-error': 1 },
        },
        { model: 'gpt', worked: 6, failed: 0, cacheHits: 0, inputTokens: sum('input'), outputTokens: sum('output') },
      ],
    },
    { name: 'save', completed: 3, rows: { invoice: 3, invoice_lines: 6 } },
  ]);
  expect(steps[0].models[0].cost + steps[0].models[1].cost).toBeCloseTo(cost, 9);
  for (const share of [steps[0].confidence, steps[0].similarity]) expect(share > 0.5 && share < 1).toBe(true);
  expect((await tercet('report', name)).stdout).toMatch(/save +invoice_lines +6/);
});
