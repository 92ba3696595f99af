import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../client/tercet.ts';
import { CLAUDE, GPT, INVOICE, invoice, invoices, numberIn } from '../support/invoices.ts';
import { afterTest, createProject, jsonl } from '../support/project.ts';
import { until } from '../support/until.ts';

const bill = { name: 'bill', type: 'extract', schema: INVOICE };
const check = { name: 'check', type: 'review' };
const save = { name: 'save', type: 'store' };
const note = { name: 'note', type: 'llm', models: 'gpt', prompt: 'Pay {{ steps.bill.value.total }}' };

/** On odd documents each revision has a total of its own, and Claude is outvoted on the ink. */
function reply(call) {
  if (!call.schema) return { text: call.user };
  const [json, isClaude] = [invoice(numberIn(call)), call.model === CLAUDE.model];
  if (numberIn(call) % 2 === 0) return { json };
  if (isClaude) json.lines[1].amount = 70;
  return { json: { ...json, total: isClaude ? 300 : 100 + call.repeat } };
}

async function reviewProject(steps, count, others = {}) {
  const project = await createProject({ reply, onPoll: (batch) => batch.finish() });
  project.write('pipeline.yaml', { name: project.name, models: { gpt: GPT, claude: CLAUDE }, steps, ...others });
  project.write('docs.jsonl', jsonl(invoices(count)));
  const tercet = await connect({ env: project.env });
  afterTest(() => tercet.close());
  const command = ['run', 'pipeline.yaml', 'docs.jsonl', '--job-id', project.name];
  const job = tercet.job(project.name);
  const read = (file) =>
    readFileSync(join(project.folder, file), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const approve = (position, data = invoice(position)) =>
    job.reviews.decide(position, { version: 1, verdict: 'approve', data });
  return {
    ...project,
    library: tercet,
    job,
    command,
    read,
    approve,
    run: (...flags) => project.tercet(...command, ...flags),
  };
}

const statusesOf = ({ lines }) => lines.map(({ status }) => status);

test('disputed documents wait, and decisions from a file flow into later steps, rows and gold cases', async () => {
  const { name, run, tercet, read, write, sql, job } = await reviewProject([bill, check, save, note], 6, {
    output: 'bill',
  });

  const first = await run();
  expect([first.status, ...statusesOf(first)]).toEqual([3, ...Array(3).fill(['completed', 'waiting']).flat()]);
  expect(first.lines[1].steps).toMatchObject({ check: { status: 'waiting' }, save: { status: 'pending' } });
  expect(first.stderr).toContain(`tercet review ${name}`);
  expect(await job.status()).toMatchObject({ state: 'waiting', step: 'check', done: 3, waiting: 3 });

  await tercet('review', name, '--export', 'queue.jsonl');
  const [one, three, five] = read('queue.jsonl').toSorted((a, b) => a.id.localeCompare(b.id));
  expect(one.candidates['/lines/1/amount']).toEqual([
    { value: 7, models: ['gpt', 'gpt'] },
    { value: 70, models: ['claude'] },
  ]);
  const edits = [
    { ...one, verdict: 'approve', data: invoice(1) },
    { ...one, verdict: 'reject' },
    { ...three, verdict: 'approve', data: { ...three.data, total: 'much' } },
    { ...three, data: invoice(3) },
    { ...three, verdict: 'reject', note: 'a copy' },
    { ...five, verdict: 'approve', version: 0 },
    five,
  ];
  const imported = await tercet('review', name, '--import', write('queue.jsonl', `${jsonl(edits)}{`));
  expect([imported.status, ...imported.stderr.match(/:\d.* is (stale|invalid)/g)]).toEqual([
    1,
    ':2 (doc-1) is stale',
    ':3 (doc-3) is invalid',
    ':4 (doc-3) is invalid',
    ':6 (doc-5) is stale',
    ':8 is invalid',
  ]);

  const second = await tercet('resume', name);
  expect([second.status, ...statusesOf(second).filter((_, at) => at % 2)]).toEqual([
    3,
    'completed',
    'failed',
    'waiting',
  ]);
  expect(second.lines[1]).toMatchObject({ data: invoice(1), disputes: [] });
  expect(second.lines[1].fields['/total']).toMatchObject({ confidence: 1, evidence: { start: 40, end: 44 } });
  expect(second.lines[3].error).toEqual({ step: 'check', kind: 'rejected', message: 'Rejected in review: a copy' });
  expect(await sql(`SELECT total::float FROM bill WHERE _document = 'doc-1'`)).toEqual([{ total: 8.25 }]);
  expect(await sql(`SELECT value FROM tercet.stage_results WHERE position = 1 AND stage = 'note'`)).toEqual([
    { value: 'Pay 8.25' },
  ]);
  expect(await sql(`SELECT original FROM tercet.reviews WHERE position = 1`)).toEqual([{ original: one.data }]);

  const last = await run('--no-pause');
  expect(last.lines[5]).toMatchObject({ status: 'completed', steps: { check: { status: 'skipped' } } });
  expect(await job.status()).toMatchObject({ state: 'completed', done: 5, failed: 1, waiting: 0 });
  await tercet('review', name, '--gold', 'gold.jsonl');
  expect(read('gold.jsonl')).toEqual([{ ...invoices(2)[1], gold: invoice(1) }]);
});

test('a decision goes on beside the shard that held it, and the last one ends the job', async () => {
  const { job, start, command, simulator, sql, approve } = await reviewProject(
    [bill, { ...check, below: 0.85 }, note, { ...save, from: 'bill' }],
    6,
  );
  let unblock: (value?: unknown) => void;
  const blocked = new Promise((resolve) => {
    unblock = resolve;
  });
  simulator.reply = async (call) => {
    if (call.user === 'Pay 7.25') await blocked;
    return reply(call);
  };
  const worker = start('worker', 'pipeline.yaml');
  await start(...command, '--detach').ended;
  await until(async () => (await job.status()).waiting === 3);

  const page = await job.reviews.queue({ limit: 2 });
  const rest = await job.reviews.queue({ after: page.next });
  const confidences = [...page.items, ...rest.items].map(({ confidence }) => confidence);
  expect([page.total, confidences.length, rest.next]).toEqual([3, 3, undefined]);
  expect(confidences).toEqual(confidences.toSorted());
  await expect(approve(1, { ...invoice(1), totl: 1 })).rejects.toMatchObject({
    reason: 'invalid',
    problems: [{ pointer: '/totl' }],
  });

  const tabs = await Promise.allSettled([approve(1), approve(1)]);
  expect(tabs.map((tab) => tab.reason?.reason).sort()).toEqual(['stale', undefined]);
  await until(async () => (await sql(`SELECT FROM bill WHERE _document = 'doc-1' AND total = 8.25`)).length);
  expect((await job.status()).state).toBe('running');

  await approve(3);
  unblock();
  expect(await job.wait()).toMatchObject({ state: 'waiting', done: 5, waiting: 1 });
  await until(() => /"state":"waiting","done":5,"failed":0,"waiting":1,/.test(worker.output.stderr), 'the log');
  await approve(5);
  expect(await job.wait()).toMatchObject({ state: 'completed', done: 6, waiting: 0 });
  expect(await sql('SELECT FROM bill')).toHaveLength(6);
  worker.child.kill();
});

test('a batch job holds documents in a branch, and keeps decisions through a pause, a cancel and a continuation', async () => {
  const other = { name: 'other', type: 'llm', models: 'gpt', prompt: 'About {{ id }}' };
  const both = { name: 'both', type: 'parallel', branches: [[bill, check, note], [other]] };
  const { name, run, tercet, job, approve, sql } = await reviewProject([both], 4, { batch: { pollInterval: '50ms' } });
  expect((await run('--batch')).status).toBe(3);

  await tercet('pause', name);
  await approve(1);
  expect(await job.status()).toMatchObject({ state: 'paused', done: 2, waiting: 1 });
  expect((await tercet('resume', name)).lines[1].data).toEqual({ note: 'Pay 8.25', other: 'About doc-1' });
  expect(await sql('SELECT FROM tercet.calls WHERE batch IS NULL')).toEqual([]);

  await tercet('cancel', name);
  await expect(approve(3)).rejects.toMatchObject({ reason: 'stale' });
  expect(await job.reviews.queue()).toEqual({ total: 0, items: [] });
  const statuses = [];
  for await (const { status } of job.results()) statuses.push(status);
  expect(statuses).toEqual(['completed', 'completed', 'completed', 'cancelled']);

  const continued = await tercet('continue', name, '--no-pause');
  expect([continued.status, continued.lines[1].data.note]).toEqual([0, 'Pay 8.25']);
  expect(await sql('SELECT DISTINCT job FROM tercet.reviews')).toHaveLength(2);
});

test('a last step holds by its `when`, again after a validation has had the models redo their answer', async () => {
  const first = { ...check, when: 'id == "doc-0"' };
  const sane = { name: 'sane', type: 'validate', assert: 'steps.bill.value.total > 0', retry: { step: 'bill' } };
  const { name, library, folder, job, approve } = await reviewProject(
    [bill, first, sane, { ...first, name: 'last' }],
    2,
  );
  const results = await library.run(join(folder, 'pipeline.yaml'), invoices(2), { jobId: name });
  expect(statusesOf({ lines: results })).toEqual(['waiting', 'completed']);

  await approve(0, { ...invoice(0), total: -1 });
  await job.work();
  await expect(approve(0)).rejects.toMatchObject({ reason: 'stale' });
  expect(await job.reviews.item(0)).toMatchObject({ step: 'check', version: 2, data: invoice(0) });

  await job.reviews.decide(0, { version: 2, verdict: 'approve' });
  expect(await job.work()).toMatchObject({ state: 'waiting', step: 'last' });
  await job.reviews.decide(0, { version: 3, verdict: 'approve' });
  expect(await job.work()).toMatchObject({ state: 'completed', done: 2 });
});

test('exporting again keeps what a reviewer has not imported', async () => {
  const { name, run, tercet, read, write } = await reviewProject([bill, check], 2);
  const exportAgain = async () => (await tercet('review', name, '--export', 'queue.jsonl')).stderr;
  await run();
  await exportAgain();
  expect(await exportAgain()).not.toContain('kept');
  const edited = [{ ...read('queue.jsonl')[0], data: invoice(1) }];
  write('queue.jsonl', jsonl(edited));

  expect(await exportAgain()).toContain('kept in queue.jsonl.1.bak');

  expect(read('queue.jsonl.1.bak')).toEqual(edited);
  await tercet('review', name, '--import', write('queue.jsonl', jsonl([{ ...edited[0], verdict: 'approve' }])));
  expect(await exportAgain()).not.toContain('kept');
});
