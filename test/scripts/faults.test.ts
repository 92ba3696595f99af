import { startSimulator } from '../simulator/simulator.ts';
import { GPT, invoiceProject, invoices, numberIn, readInvoice } from '../support/invoices.ts';
import { jsonl } from '../support/project.ts';

async function closedPort() {
  const gone = await startSimulator();
  await gone.close();
  return new URL(gone.anthropicUrl).host;
}

test('wrong usage gets one sentence and status 2, and starts nothing', async () => {
  const { tercet, write, env, simulator } = await invoiceProject(1);
  write('twice.jsonl', jsonl([...invoices(1), ...invoices(1)]));
  write('none.jsonl', '');
  const refusals = [
    [['run', 'pipeline.yaml', 'missing.txt'], /^Cannot read missing.txt: it does not exist/],
    [['run', 'pipeline.yaml', '*.pdf'], /^No files were found in \*\.pdf/],
    [['run', 'missing.yaml', 'docs.jsonl'], /^Cannot read missing.yaml/],
    [['run', 'pipeline.yaml', 'twice.jsonl'], /^Two documents have the id "doc-0", the second at twice.jsonl:2\./],
    [['run', 'pipeline.yaml', 'docs.jsonl', '--output', './docs.jsonl'], /^Cannot write .*this command reads it/],
    [['run', 'pipeline.yaml', 'docs.jsonl', '--output', 'pipeline.yaml'], /^Cannot write .*this command reads it/],
    [['schema', 'sql', 'pipeline.yaml', '--output', 'pipeline.yaml'], /^Cannot write .*this command reads it/],
    [['run', 'pipeline.yaml', 'none.jsonl'], /^The input holds no documents/],
    [['run', 'pipeline.yaml', 'docs.jsonl', '--output', 'no/out.jsonl'], /^Cannot write no\/out.jsonl/],
    [['run', 'pipeline.yaml', 'docs.jsonl', '--budget', 'lots'], /Give an amount above zero/],
    [['run', 'pipeline.yaml'], /missing required argument/],
    [['status', 'nope'], /^There is no job "nope"/],
    [['sql', 'SELECT * FROM nope'], /relation "nope" does not exist/],
  ];
  for (const [args, message] of refusals) {
    const { status, stdout, stderr } = await tercet(...args);
    expect([status, stdout, stderr.trim().split('\n')]).toEqual([2, '', [expect.stringMatching(message)]]);
  }
  delete env.OPENAI_API_KEY;
  expect(await tercet('run', 'pipeline.yaml', 'docs.jsonl')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^.*set OPENAI_API_KEY.*\n$/),
  });
  expect([(await tercet('jobs', '--json')).json, simulator.callCount]).toEqual([[], 0]);
});

test.each([
  ['TEMPORAL_ADDRESS', (host) => host, /^Cannot reach Temporal at 127/],
  ['TEMPORAL_ADDRESS', (host) => `http://${host}`, /^Cannot reach Temporal .*without a scheme/],
  ['TERCET_DATABASE_URL', (host) => `postgres://me:hunter2@${host}/db`, /^Cannot connect to PostgreSQL/],
])('an unreachable %s gets one sentence', async (variable, valueFor, message) => {
  const { run, env } = await invoiceProject(1);
  env[variable] = valueFor(await closedPort());
  const { status, stderr } = await run();
  expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(message)]]);
  expect(stderr).not.toContain('hunter2');
});

test.each([
  ['an unknown model', async () => ({ ...GPT, model: 'gpt-nope' }), /gpt-nope/],
  ['an unreachable endpoint', async () => ({ ...GPT, baseUrl: `http://${await closedPort()}/v1` }), /127\.0\.0\.1/],
])('%s fails the job and its documents, with the cause told once', async (_, model, cause) => {
  const { run, simulator } = await invoiceProject(200, { models: { model: { ...(await model()), concurrency: 4 } } });

  const { status, lines, stderr } = await run();

  expect(status).toBe(1);
  expect(lines.map((line) => [line.status, line.error.step])).toEqual(Array(200).fill(['failed', 'invoice']));
  expect(lines[0].error.message).toMatch(cause);
  expect(stderr.split('\n').filter((line) => cause.test(line))).toHaveLength(1);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(simulator.requests.call ?? 0).toBeLessThan(50);
});

test('server errors are retried, and cut-off, refused and overlong calls are not', async () => {
  const { run, simulator } = await invoiceProject(6, { extract: { revisions: 1 } });
  const scripts = [
    (call) => (call.repeat < 2 ? { fault: ['server-error', 'cut'][call.repeat] } : readInvoice(call)),
    (call) => (call.repeat < 2 ? { fault: 'rate-limit', retryAfter: 0 } : readInvoice(call)),
    () => ({ truncated: '{"number": "INV-2", "total": 1, "lines": [' }),
    () => ({ refusal: 'No.' }),
    () => ({ fault: 'context-overflow' }),
    () => ({ fault: 'server-error' }),
  ];
  simulator.reply = (call) => scripts[numberIn(call)](call);

  const { lines } = await run();

  expect(lines.map(({ status, error }) => error?.kind ?? status)).toEqual([
    'completed',
    'completed',
    'truncated',
    'refused',
    'context-overflow',
    'server-error',
  ]);
  expect(scripts.map((_, at) => simulator.calls.filter((call) => numberIn(call) === at).length)).toEqual([
    3, 3, 1, 1, 1, 6,
  ]);
});
