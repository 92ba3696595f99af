import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GPT, INVOICE, invoice, invoices, numberIn, readInvoice } from '../support/invoices.ts';
import { createProject, jsonl } from '../support/project.ts';
import { until } from '../support/until.ts';

const bill = { name: 'bill', type: 'extract', schema: INVOICE, revisions: 1 };

async function stepsProject(steps, functions = '', documents = invoices(3), others = {}) {
  const project = await createProject({ reply: readInvoice });
  project.write('pipeline.yaml', { name: project.name, models: { gpt: GPT }, steps, ...others });
  project.write('fn.mjs', `import { appendFileSync, existsSync } from 'node:fs';\n${functions}`);
  project.write('docs.jsonl', jsonl(documents));
  project.write('log', '');
  const command = ['run', 'pipeline.yaml', 'docs.jsonl'];
  const logged = () => readFileSync(join(project.folder, 'log'), 'utf8').split('\n').filter(Boolean);
  return { ...project, command, logged, run: (...flags) => project.tercet(...command, ...flags) };
}

test("a prompt reads the document, its keys and earlier values, and never evaluates the document's text", async () => {
  const documents = [{ id: 'a', text: 'INV-1 {{ input.secret }} {% raw', secret: 'hidden', language: 'French' }];
  const { run, write, simulator } = await stepsProject(
    [bill, { name: 'note', type: 'llm', prompt: './note.md' }],
    '',
    documents,
  );
  write('note.md', 'In {{ input.language }}: {{ steps.bill.value.lines[1] }} of {{ document }}');
  simulator.reply = (call) => (call.schema ? readInvoice(call) : { text: ' Voilà. ' });

  expect((await run()).lines[0].data).toBe('Voilà.');

  const { user, system, schema } = simulator.calls[1];
  expect([user, system, schema]).toEqual([
    'In French: {"description":"Ink","amount":7} of INV-1 {{ input.secret }} {% raw',
    '',
    undefined,
  ]);
});

test('a transform keeps the evidence of what it leaves alone, and its faults fail one document', async () => {
  const { run } = await stepsProject(
    [
      bill,
      {
        name: 'gross',
        type: 'transform',
        fn: './fn.mjs#gross',
        timeout: '300ms',
        schema: { number: 'string', gross: 'number' },
      },
    ],
    `export async function gross({ id, steps }) {
      if (id === 'doc-1') throw new Error('no rate');
      if (id === 'doc-2') await new Promise(() => {});
      return { number: steps.bill.value.number, gross: id === 'doc-3' ? 'much' : steps.bill.value.total * 2 };
    }`,
    invoices(4),
  );
  const { lines } = await run();
  expect(lines[0]).toMatchObject({
    data: { number: 'INV-0', gross: 14.5 },
    fields: { '/number': { votes: 1, evidence: { start: 8 } }, '/gross': { votes: 0, evidence: null } },
  });
  expect(lines.slice(1).map(({ error }) => [error.step, error.kind])).toEqual([
    ['gross', 'function'],
    ['gross', 'timeout'],
    ['gross', 'validation'],
  ]);
  expect(lines[1].error.message).toContain('no rate');
});

test('io is retried under one key, and is not run again once recorded', async () => {
  const { run, start, command, write, logged, sql } = await stepsProject(
    [bill, { name: 'send', type: 'io', fn: './fn.mjs#send' }],
    `let hasFailed = false;
    export async function send({ id, idempotencyKey }) {
      appendFileSync('log', id + ' ' + idempotencyKey + '\\n');
      if (id === 'doc-1' && !hasFailed && (hasFailed = true)) throw new Error('busy');
      if (id === 'doc-2' && !existsSync('go')) await new Promise(() => {});
    }`,
  );
  const first = start(...command);
  await until(async () => logged().length === 4 && (await sql('SELECT done FROM tercet.jobs'))[0].done === 2);
  first.child.kill('SIGKILL');
  await first.ended;
  write('go', '');

  expect((await run()).lines.map(({ data }) => data)).toEqual([0, 1, 2].map(invoice));

  expect(
    logged()
      .map((line) => line.split(' ')[0])
      .sort(),
  ).toEqual(['doc-0', 'doc-1', 'doc-1', 'doc-2', 'doc-2']);
  expect(new Set(logged().map((line) => line.split(' ')[1])).size).toBe(3);
});

test('onError fails the document, goes on, or skips the rest', async () => {
  const check = (number, onError) => ({
    name: `not_${number}`,
    type: 'validate',
    assert: `steps.bill.value.number != "INV-${number}"`,
    onError,
  });
  const steps = [
    bill,
    check(0, 'fail'),
    check(1, 'continue'),
    check(2, 'skip-remaining'),
    { name: 'save', type: 'store' },
  ];
  const { run, sql } = await stepsProject(steps);

  const { lines, stderr } = await run();

  expect(
    lines.map(({ status, error, steps: { save }, warnings }) => [status, error?.step, save.status, warnings.length]),
  ).toEqual([
    ['failed', 'not_0', 'skipped', 0],
    ['completed', undefined, 'completed', 1],
    ['skipped', 'not_2', 'skipped', 0],
  ]);
  expect([lines[1].steps.not_1.status, await sql('SELECT number FROM bill')]).toEqual([
    'failed',
    [{ number: 'INV-1' }],
  ]);
  expect(stderr).toContain('2 of 3 documents done, 1 failed');
});

test('a validation sends its message back a bounded number of times, through the steps between', async () => {
  const { run, simulator } = await stepsProject(
    [
      bill,
      { name: 'copy', type: 'transform', fn: './fn.mjs#copy' },
      { name: 'check', type: 'validate', fn: './fn.mjs#check', retry: { step: 'bill', times: 2 } },
    ],
    `export const copy = ({ steps }) => steps.bill.value;
    export const check = ({ steps }) => steps.copy.value.total > 0 || 'The total must be above zero.';`,
  );
  const complaints = (call) => call.user.split('The total must be above zero.').length - 1;
  simulator.reply = (call) => ({
    json: { ...invoice(numberIn(call)), ...(complaints(call) < [0, 2, 3][numberIn(call)] && { total: -1 }) },
  });

  const { lines } = await run();

  expect(lines.map(({ status, data }) => [status, data.total])).toEqual([
    ['completed', 7.25],
    ['completed', 8.25],
    ['failed', -1],
  ]);
  expect([lines[2].error, simulator.callCount]).toEqual([
    { step: 'check', kind: 'assertion', message: 'The total must be above zero.' },
    7,
  ]);
});

test('parallel branches run side by side, and a pause in one keeps the replies of the other', async () => {
  const branches = [[{ ...bill, name: 'left' }], [{ name: 'right', type: 'llm', prompt: 'Hi {{ document }}' }]];
  const { run, simulator } = await stepsProject([{ name: 'both', type: 'parallel', branches }], '', invoices(1), {
    cache: false,
  });
  let hasCredit = false;
  simulator.reply = async (call) => {
    await simulator.until(() => simulator.callCount >= 2);
    return call.schema ? readInvoice(call) : hasCredit ? { text: 'Hello' } : { fault: 'no-credit' };
  };
  simulator.latency = (call) => (call.schema ? 2500 : 0);
  expect((await run()).status).toBe(3);
  hasCredit = true;

  const [line] = (await run()).lines;

  expect([line.data, line.fields['/left/total'].votes, simulator.callCount]).toEqual([
    { left: invoice(0), right: 'Hello' },
    1,
    3,
  ]);
});

test('a cache lifetime takes only young replies, and an example is written once', async () => {
  const { run, simulator, sql } = await stepsProject([{ ...bill, example: 'auto' }], '', invoices(2), { cache: '24h' });
  simulator.reply = (call) => (call.system.startsWith('Write an example') ? { json: invoice(999) } : readInvoice(call));
  await run();
  expect(simulator.calls.map(({ system }) => system.includes('"INV-999"'))).toEqual([false, true, true]);

  await sql(
    `UPDATE tercet.calls SET answered_at = now() - interval '1 hour' * CASE WHEN position = 1 THEN 25 ELSE 23 END`,
  );
  await run();
  expect(simulator.calls.slice(3).map(numberIn)).toEqual([1]);
});

test('what a function logs stays out of the results', async () => {
  const steps = [{ name: 'noisy', type: 'transform', fn: './fn.mjs#noisy' }];
  const { start, command } = await stepsProject(
    steps,
    `export const noisy = () => console.log('hello') ?? 1;`,
    invoices(1),
  );
  expect(await start(...command).ended).toMatchObject({
    lines: [{ data: 1 }],
    stderr: expect.stringContaining('hello'),
  });
});
