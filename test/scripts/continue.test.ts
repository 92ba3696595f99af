import {
  CLAUDE,
  GPT,
  INVOICE,
  invoice,
  invoicePipeline,
  invoiceProject,
  numberIn,
  readInvoice,
} from '../support/invoices.ts';

test('goes on from where each document failed, also after Temporal has dropped the job', async () => {
  const { run, tercet, simulator, sql, name } = await invoiceProject(4, {
    cache: false,
    extract: { revisions: 1, maxAttempts: 2 },
  });
  simulator.reply = (call) =>
    numberIn(call) % 2 === 1 ? { text: `no idea ${call.messages.length}` } : readInvoice(call);
  await run('--job-id', name);
  await tercet('temporal', 'workflow', 'delete', '-w', name);
  const [deadLetter] = (await tercet('results', name, '--failed')).lines;
  expect(deadLetter).toMatchObject({
    id: 'doc-1',
    error: { step: 'invoice', kind: 'parse' },
    attempts: [
      { model: 'gpt', attempt: 0, outcome: 'invalid', reply: 'no idea 1' },
      { model: 'gpt', attempt: 1, outcome: 'invalid', reply: 'no idea 3' },
    ],
  });
  simulator.reply = readInvoice;

  const { status, lines } = await tercet('continue', name, '--job-id', `${name}-2`);

  expect([status, lines.map(({ data }) => data)]).toEqual([0, [0, 1, 2, 3].map(invoice)]);
  expect([simulator.calls.slice(6).map(numberIn).sort(), (await sql('SELECT FROM invoice')).length]).toEqual([
    [1, 3],
    4,
  ]);
  expect((await tercet('status', `${name}-2`, '--json')).json).toMatchObject({ parent: name, done: 4, calls: 2 });
});

test('--failed takes the failed documents to a changed model, in a batch', async () => {
  const { run, tercet, write, simulator, name } = await invoiceProject(3);
  simulator.reply = (call) =>
    numberIn(call) === 2 && call.provider === 'openai' ? { refusal: 'No.' } : readInvoice(call);
  await run('--job-id', name);
  write('better.yaml', invoicePipeline(name, { models: { gpt: CLAUDE }, batch: { pollInterval: '50ms' } }));

  const refused = await tercet('continue', name, '--pipeline', 'better.yaml');
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringMatching(/Step "invoice" would be kept, but has changed in: models.*--from invoice.*--failed/),
  ]);

  const { status, lines } = await tercet('continue', name, '--pipeline', 'better.yaml', '--failed', '--batch');
  expect([status, lines.map(({ id, data }) => [id, data]), simulator.batches.length]).toEqual([
    0,
    [['doc-2', invoice(2)]],
    1,
  ]);
});

test('--from keeps what is before and really redoes the rest', async () => {
  const { run, tercet, write, simulator, sql, name } = await invoiceProject(2);
  await run('--job-id', name);
  const { steps, ...rest } = invoicePipeline(name);
  write('more.yaml', {
    ...rest,
    steps: [...steps, { name: 'number', type: 'extract', schema: { number: INVOICE.number }, revisions: 1 }],
  });
  await sql('DELETE FROM invoice');

  const added = await tercet('continue', name, '--from', 'save', '--pipeline', 'more.yaml');
  expect(added.lines.map(({ data }) => data)).toEqual([{ number: 'INV-0' }, { number: 'INV-1' }]);
  expect([simulator.callCount, (await sql('SELECT FROM invoice')).length]).toEqual([8, 2]);

  expect((await tercet('continue', name, '--from', '1')).stderr).toContain('6 model calls;');
  expect(await tercet('continue', name, '--from', 'invoise')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "invoice"?'),
  });
});

test('a failed job keeps its paid replies for its continuation, even without a cache', async () => {
  const models = { gpt: GPT, other: { ...CLAUDE, model: 'claude-nope' } };
  const { run, tercet, configure, simulator, sql, name } = await invoiceProject(2, { cache: false, models });
  await run('--job-id', name);
  const [{ paid }] = await sql(`SELECT count(*)::integer AS paid FROM tercet.calls WHERE outcome = 'valid'`);
  const before = simulator.callCount;
  configure({ cache: false, models: { gpt: GPT, other: CLAUDE } });

  expect((await tercet('continue', name, '--pipeline', 'pipeline.yaml')).status).toBe(0);

  expect(simulator.callCount - before).toBe(6 - paid);
});

test('--from pays for no reply of an earlier step again', async () => {
  const models = { gpt: GPT, other: { ...CLAUDE, model: 'claude-nope' } };
  const { run, tercet, configure, simulator, name } = await invoiceProject(2, { models });
  await run('--job-id', name);
  configure({ models: { gpt: GPT, other: CLAUDE } });
  await run();
  const before = simulator.callCount;
  const redo = (...flags) => tercet('continue', name, '--pipeline', 'pipeline.yaml', '--from', 'save', ...flags);

  expect([(await redo()).status, simulator.callCount - before]).toEqual([0, 0]);
  expect([(await redo('--no-cache')).status, simulator.callCount - before]).toEqual([0, 6]);
});
