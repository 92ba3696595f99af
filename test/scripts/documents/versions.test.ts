import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { GPT, holdAfter, INVOICE, invoiceProject, invoiceText, readInvoice } from '../../support/invoices.ts';
import { billText, byFile, payablesProject } from '../../support/payables.ts';
import { createProject } from '../../support/project.ts';
import { libraryOf } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

test('new content is a new version, and --only-new takes only what is not done', async () => {
  const project = await payablesProject();
  const { run, receive, tercet, name, simulator, folder, write, sql } = project;
  for (const number of ['A', 'B', 'C']) receive(`${number}.txt`, { number });
  receive('held.txt', { number: 'D', total: 1 });
  write('inbox/broken.pdf', '%PDF-1.7 and nothing else');
  const { id } = byFile(await run())['B.txt'];
  receive('B.txt', { number: 'B', due: '2027-03-03' });
  receive('E.txt', { number: 'E' });
  utimesSync(join(folder, 'inbox/C.txt'), 1, 1);
  const calls = simulator.callCount;

  const second = await run('--only-new', '--job-id', name);

  expect(Object.keys(byFile(second)).sort()).toEqual(['B.txt', 'E.txt', 'broken.pdf']);
  expect([simulator.callCount - calls, second.stderr]).toEqual([6, expect.stringMatching(/3 documents/)]);
  const listed = (await tercet('documents', 'pipeline.yaml', '--json')).json;
  expect(Object.fromEntries(listed.map((one) => [one.id.replace('inbox/', ''), [one.version, one.status]]))).toEqual({
    'A.txt': [1, 'completed'],
    'B.txt': [2, 'completed'],
    'C.txt': [1, 'completed'],
    'E.txt': [1, 'completed'],
    'broken.pdf': [1, 'failed'],
    'held.txt': [1, 'waiting'],
  });
  expect((await tercet('documents', name, '--status', 'waiting')).stdout).toMatch(/held\.txt +1 +waiting/);
  const one = (await tercet('documents', name, id, '--json')).json;
  expect(one).toMatchObject({ version: 2, job: name, data: { due: '2027-03-03' } });
  expect(one.history.map(({ type, version }) => `${type} ${version}`)).toEqual([
    'version 1',
    'job 1',
    'version 2',
    'job 2',
  ]);
  const original = await (await libraryOf(project)).documents(name).original(id);
  expect(String(original)).toBe(billText({ number: 'B', due: '2027-03-03' }));
  expect(await sql('SELECT FROM tercet.originals')).toHaveLength(7);

  for (const [args, words] of [
    [[`${name}x`], `Did you mean "${name}"`],
    [[name, 'nobody'], 'no document "nobody"'],
    [[name, '--status', 'done'], 'completed'],
  ]) {
    expect(await tercet('documents', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  }
});

test('--only-new sends nothing twice while a batch is out, and with nothing new it is done at once', async () => {
  const { run, receive, simulator, tercet, start, command, invoices } = await payablesProject();
  const finish = simulator.onPoll;
  simulator.onPoll = () => {};
  receive('A.txt', { number: 'A' });
  const killed = start(...command, '--only-new', '--batch');
  await until(() => simulator.batches.length === 1, 'the batch');
  killed.child.kill('SIGKILL');
  const [{ id: first }] = (await tercet('jobs', '--json')).json;
  receive('B.txt', { number: 'B' });

  const second = await run('--only-new');

  expect([Object.keys(byFile(second)), second.stderr]).toEqual([['B.txt'], expect.stringContaining(first)]);
  simulator.onPoll = finish;
  expect(Object.keys(byFile(await run('--only-new', '--batch')))).toEqual(['A.txt']);
  expect([simulator.batches.length, (await invoices()).length]).toEqual([1, 2]);
  expect(await run('--only-new')).toMatchObject({ status: 0, stdout: '' });
});

test('a retry of an old job leaves a document that has been mended since, and the jobs name each other', async () => {
  const { run, receive, simulator, tercet, name, invoices } = await payablesProject();
  const { reply } = simulator;
  simulator.reply = () => ({ text: 'no idea' });
  receive('A.txt', { number: 'A', due: '2020-01-01' });
  receive('B.txt', { number: 'B' });
  expect((await run('--job-id', name)).status).toBe(1);
  simulator.reply = reply;
  receive('A.txt', { number: 'A', due: '2027-07-07' });
  await tercet('run', 'pipeline.yaml', 'inbox/A.txt');

  const retried = byFile(await tercet('continue', name, '--job-id', `${name}-retry`));

  expect(retried).toMatchObject({ 'A.txt': { error: { kind: 'superseded' } }, 'B.txt': { status: 'completed' } });
  expect(await invoices()).toMatchObject([{ due: '2027-07-07' }, { number: 'B' }]);
  expect((await tercet('status', name, '--json')).json.continuations).toEqual([`${name}-retry`]);
  expect((await tercet('status', `${name}-retry`)).stdout).toMatch(new RegExp(`${name}\\b(?!-)`));
});

test('a retry of an old invoice does not update the row of its corrected copy', async () => {
  const project = await payablesProject(({ steps }) => Object.assign(steps[3], { onDuplicate: 'update' }));
  const { run, receive, simulator, tercet, name, invoices } = project;
  const { reply } = simulator;
  simulator.reply = () => ({ text: 'no idea' });
  receive('first.txt', { number: 'A', due: '2020-01-01' });
  await run('--job-id', name);
  simulator.reply = reply;
  await tercet('run', 'pipeline.yaml', receive('corrected.txt', { number: 'A', due: '2027-07-07' }));

  const [retried] = (await tercet('continue', name)).lines;

  expect([retried.rows.save.action, await invoices()]).toMatchObject(['skipped', [{ due: '2027-07-07' }]]);
});

test('content that changes and changes back is announced each time, under a key of its own', async () => {
  const { run, receive, notices } = await payablesProject();
  for (const due of ['2027-01-01', '2027-02-02', '2027-01-01']) {
    receive('A.txt', { number: 'A', due });
    await run('--only-new');
  }
  expect(new Set(notices().map(({ key }) => key)).size).toBe(3);
});

test('a slow job that ends after a newer one writes and announces nothing', async () => {
  const { run, receive, simulator, invoices, notices } = await payablesProject();
  const { reply } = simulator;
  const release = holdAfter(simulator, 0);
  receive('A.txt', { number: 'A', due: '2020-01-01' });
  const slow = run();
  await until(() => simulator.callCount === 3, 'the calls');
  simulator.reply = reply;
  receive('A.txt', { number: 'A', due: '2027-07-07' });
  await run();

  release();

  expect((await slow).lines[0].rows.save.action).toBe('skipped');
  expect([await invoices(), notices().length]).toMatchObject([[{ due: '2027-07-07' }], 1]);
});

test('the library takes bytes, and steps get the job and the keys, and with `once` run once even at the same time', async () => {
  const project = await createProject({ reply: readInvoice });
  const tercet = await libraryOf(project);
  const [always, once] = [[], []];
  const pipeline = {
    name: project.name,
    models: { gpt: GPT },
    steps: [
      { name: 'bill', type: 'extract', schema: INVOICE },
      {
        name: 'line',
        type: 'transform',
        many: true,
        schema: INVOICE.lines[0],
        fn: ({ steps }) => steps.bill.value.lines,
      },
      { name: 'save', type: 'store' },
      { name: 'always', type: 'io', fn: ({ job }) => always.push(job) },
      { name: 'once', type: 'io', once: true, fn: ({ steps }) => once.push(steps.save.rows.keys) },
    ],
  };
  const bytes = Buffer.from(`\uFEFF${invoiceText(1)}`, 'utf16le');
  const jobs = [1, 2].map((turn) => `${project.name}-${turn}`);

  const results = await Promise.all(
    jobs.map((jobId) => tercet.run(pipeline, [{ id: 'upload/ü 1.txt', bytes }], { jobId })),
  );

  expect(results.flat()).toMatchObject(Array(2).fill({ status: 'completed', data: [{ amount: 1.25 }, { amount: 7 }] }));
  expect([always.sort(), once]).toEqual([jobs, [[expect.any(Object), expect.any(Object)]]]);
  expect(await tercet.documents(project.name).original('upload/ü 1.txt')).toEqual(bytes);
});

test('a long list of documents has each once, under one header', async () => {
  const { name, tercet } = await invoiceProject(1001);
  await tercet('run', 'pipeline.yaml', 'docs.jsonl', '--detach', '--job-id', name);
  const [header, _rule, ...ids] = (await tercet('documents', name)).stdout.match(/^\S+/gm);
  await tercet('cancel', name);
  expect([header, ids.length, new Set(ids).size]).toEqual(['document', 1001, 1001]);
});
