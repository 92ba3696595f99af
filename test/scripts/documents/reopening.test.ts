import { GPT, INVOICE, invoicePipeline, invoiceProject } from '../../support/invoices.ts';
import { byFile, payablesProject } from '../../support/payables.ts';
import { at, pdf } from '../../support/pdf.ts';
import { createProject } from '../../support/project.ts';
import { decide, libraryOf } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

const EXTRACT = { name: 'invoice', type: 'extract', schema: INVOICE };
const SAVE = { name: 'save', type: 'store' };

/** Reopens a document, decides on it, and lets its job end. */
async function correct(project, id, decision) {
  const reopened = await project.tercet('reopen', project.name, id);
  expect(reopened).toMatchObject({ status: 0 });
  const job = reopened.stdout.trim();
  expect((await decide(project, job, { [id.replace('inbox/', '')]: { verdict: 'approve', ...decision } })).status).toBe(
    0,
  );
  return (await project.tercet('resume', job)).lines.at(-1);
}

test.each([
  ['only a store step', [EXTRACT, SAVE]],
  ['a review that passed it over', [EXTRACT, { name: 'check', type: 'review', when: 'false' }, SAVE]],
])('with %s, corrections update the row in place, and later runs keep the last', async (_, steps) => {
  const project = await invoiceProject(2);
  const { configure, run, sql, simulator } = project;
  configure({ steps });
  await run();
  const rows = () => sql('SELECT _id, number, total::float8 FROM invoice ORDER BY number');
  const [before, calls] = [await rows(), simulator.calls.length];

  expect((await correct(project, 'doc-1', { data: { total: 50 } })).rows.save.action).toBe('updated');
  await correct(project, 'doc-1', { data: { total: 60 } });
  const again = await run('--batch');

  expect(again.lines.map(({ data, rows }) => [data.total, rows.save.action])).toEqual([
    [7.25, 'unchanged'],
    [60, 'unchanged'],
  ]);
  expect([await rows(), simulator.calls.length]).toEqual([[before[0], { ...before[1], total: 60 }], calls]);
  expect((await project.tercet('documents', project.name, 'doc-1')).stdout).toMatch(
    /reopened by .*\n.*corrected at step/,
  );
});

test("a reopened record is checked and matched again, and the application's edits stay", async () => {
  const project = await payablesProject();
  const { run, receive, name, sql, invoices, links, notices } = project;
  receive('a.txt', { number: 'A' });
  receive('b.txt', { number: 'B', from: 'Roadrunner' });
  await run('--job-id', name);
  await decide(project, name, { 'b.txt': { verdict: 'reject' } });
  await project.tercet('resume', name);
  await sql(`UPDATE invoice SET status = 'paid'`);
  const [{ id, lines }] = await invoices();

  await correct(project, 'inbox/a.txt', { data: { due: '2027-03-03' } });
  await correct(project, 'inbox/b.txt', { picks: { '/supplier': { id: 1 } } });

  expect(await invoices()).toMatchObject([{ id, lines, due: '2027-03-03', status: 'paid' }, { number: 'B' }]);
  expect(await links()).toEqual({ A: [1, 1], B: [1, 1] });
  const told = notices().length;
  expect(Object.values(byFile(await run())).map(({ rows }) => rows.save.action)).toEqual(['unchanged', 'unchanged']);
  expect(notices()).toHaveLength(told);
});

test('a part is reopened alone, and what cannot be reopened says why', async () => {
  const project = await createProject({ reply: ({ user }) => ({ json: { number: /INV-\d/.exec(user)[0] } }) });
  const { name, write, tercet, sql } = project;
  const steps = [
    { name: 'parts', type: 'split', every: 1 },
    { name: 'bill', type: 'extract', revisions: 1, schema: { number: 'string' } },
  ];
  const run = (more) => {
    write('pipeline.yaml', { name, input: { ocr: false }, models: { gpt: GPT }, steps: [...steps, ...more] });
    return tercet('run', 'pipeline.yaml', 'a.pdf');
  };
  const refusal = async (id) => (await tercet('reopen', name, id)).stderr;
  write('a.pdf', pdf([at(50, 700, 'INV-1'), at(50, 700, 'INV-2')]));
  await run([]);
  expect(await refusal('a.pdf#2')).toContain('no review or store step');
  await run([SAVE]);
  expect(await refusal('a.pdf')).toContain('Reopen its parts');

  expect(await correct(project, 'a.pdf#2', { data: { number: 'INV-9' } })).toMatchObject({
    parent: 'a.pdf',
    pages: [2, 2],
  });

  expect((await run([SAVE])).lines.map(({ data }) => data?.number)).toEqual([undefined, 'INV-1', 'INV-9']);
  expect(await sql('SELECT number FROM bill ORDER BY 1')).toEqual([{ number: 'INV-1' }, { number: 'INV-9' }]);
  await tercet('prune', '--older-than', '1ms');
  expect(await refusal('a.pdf#1')).toContain('pruned');
});

test('the library claims, pages the queue of all jobs, delays, undoes and repeats decisions, and forgets drafts', async () => {
  const project = await invoiceProject(3);
  const { name, configure, run, write, sql } = project;
  configure({ steps: [EXTRACT, { name: 'check', type: 'review', when: 'true' }, SAVE] });
  await run('--job-id', name);
  write('docs.jsonl', '{"id":"late_1","text":"Invoice INV-8"}\n');
  await run();
  const tercet = await libraryOf(project);
  const [{ reviews }, documents] = [tercet.job(name), tercet.documents(name)];
  async function queue(filter) {
    const ids = [];
    for (let page = { next: undefined }; ids.length === 0 || page.next; ids.push(...page.items.map(({ id }) => id))) {
      page = await tercet.reviews({ ...filter, after: page.next, limit: 1 });
    }
    return ids;
  }
  expect(await queue({})).toEqual(['doc-0', 'doc-1', 'doc-2', 'late_1']);
  const bySureness = await queue({ order: 'least-sure' });
  expect([bySureness[0], new Set(bySureness).size]).toEqual(['late_1', 4]);
  expect([await queue({ search: 'inv-2' }), await queue({ search: '_' })]).toEqual([['doc-2'], ['late_1']]);

  await reviews.claim(0, { by: 'ann' });
  expect([
    (await reviews.claim(0, { by: 'ben' })).by,
    (await reviews.claim(0, { by: 'ben', takeOver: true })).by,
  ]).toEqual(['ann', 'ben']);
  // A tab's claim moves with it, unless it finds the next document taken. Ben names no holder, and can have many.
  await reviews.claim(1, { by: 'ben' });
  await reviews.claim(2, { by: 'ann', holder: 'tab' });
  const claimants = async () => (await tercet.reviews()).items.map(({ claim }) => claim?.by);
  await reviews.claim(1, { by: 'ann', holder: 'tab' });
  expect(await claimants()).toEqual(['ben', 'ben', 'ann', undefined]);
  await reviews.claim(1, { by: 'ann', holder: 'tab', takeOver: true });
  expect(await claimants()).toEqual(['ben', 'ann', undefined, undefined]);
  const decision = { version: 1, verdict: 'approve', by: 'ann', key: 'k' };
  await expect(reviews.decide(0, { ...decision, data: {}, delayMs: 60_000 })).rejects.toMatchObject({
    reason: 'invalid',
  });
  await reviews.decide(0, { ...decision, delayMs: 60_000 });
  await expect(reviews.decide(0, { version: 1, verdict: 'reject', by: 'ben' })).rejects.toThrow('ann has just decided');
  await expect(reviews.undo(0, { by: 'ben' })).rejects.toMatchObject({ reason: 'stale' });
  expect((await tercet.reviews()).total).toBe(3);
  await reviews.undo(0, { by: 'ann' });
  expect([(await tercet.reviews()).total, await sql('SELECT FROM tercet.reviews')]).toEqual([4, []]);

  // With no server to take it, the next resume does.
  await reviews.decide(0, { ...decision, delayMs: 1 });
  await until(async () => (await sql('SELECT FROM tercet.claims WHERE expires_at < now()')).length);
  expect((await project.tercet('resume', name)).lines[0].status).toBe('completed');
  await reviews.decide(0, decision);
  await expect(reviews.decide(0, { ...decision, verdict: 'reject' })).rejects.toMatchObject({ reason: 'stale' });

  const draft = { key: 'd', base: {}, data: { note: 'secret' } };
  await documents.reviews.saveDraft('doc-1', draft, { by: 'ann' });
  await reviews.decide(1, { ...decision, note: 'secret', delayMs: 60_000 });
  expect([
    (await documents.reviews.view('doc-1', { by: 'ann' })).draft,
    await documents.reviews.drafts({ by: 'ben' }),
  ]).toEqual([draft, []]);
  await documents.forget('doc-1');
  await expect(documents.reviews.saveDraft('doc-1', draft)).rejects.toThrow('no document');
  expect(await sql('SELECT 1 FROM tercet.drafts UNION SELECT 1 FROM tercet.claims')).toEqual([]);
});

test('a correction is checked again, outlasts a continuation of the first job, and keeps its row at a store step', async () => {
  const project = await payablesProject();
  const { run, receive, name, tercet, invoices, links, configure } = project;
  receive('a.txt', { number: 'A' });
  await run('--job-id', name);

  const mistyped = await correct(project, 'inbox/a.txt', { data: { total: 1840 } });
  expect(mistyped.held.reasons[0].message).toContain('add up');
  await correct(project, 'inbox/a.txt', { data: { total: 184, due: '2027-03-03' } });
  await tercet('continue', name, '--from', 'save');
  expect(await invoices()).toMatchObject([{ total: 184, due: '2027-03-03' }]);
  expect((await tercet('status', name, '--json')).json.continuations).toHaveLength(1);

  configure((pipeline) => {
    pipeline.steps = pipeline.steps.filter(({ type }) => type !== 'validate' && type !== 'io');
    pipeline.steps[1].fields = { supplier: { by: { name: 'similar' }, missing: 'fail' } };
    pipeline.steps[0].omit = [...pipeline.steps[0].omit.filter((path) => !path.startsWith('order')), 'order'];
    pipeline.steps[2].onDuplicate = 'fail';
  });
  receive('b.txt', { number: 'B', from: 'Alder Paper', order: 'none' });
  await run();
  await correct(project, 'inbox/b.txt', { data: { supplier: { vat: null, name: 'ACME Ltd' } } });
  await run();
  expect((await links()).B[0]).toBe(3);
});

test('a bundle is reopened at its boundaries, and a pick leaves a delayed rejection its document', async () => {
  const project = await payablesProject();
  const { run, receive, name, write, tercet, links } = project;
  for (const number of 'AB') receive(`${number}.txt`, { number, from: 'Roadrunner' });
  await run('--job-id', name);
  const { reviews } = (await libraryOf(project)).job(name);
  await reviews.decide(1, { version: 1, verdict: 'reject', delayMs: 60_000 });
  await reviews.decide(0, { version: 1, verdict: 'approve', picks: { '/supplier': { id: 1 } } });
  const { lines } = await tercet('resume', name, '--no-pause');
  expect([lines[1].error.kind, Object.keys(await links())]).toEqual(['rejected', ['A']]);

  project.simulator.reply = () => ({ json: { parts: [{ firstPage: 1 }] } });
  write('a.pdf', pdf([at(50, 700, 'One'), at(50, 700, 'Two')]));
  write('split.yaml', { name, models: { gpt: GPT }, steps: [{ name: 'parts', type: 'split', onDoubt: 'review' }] });
  await tercet('run', 'split.yaml', 'a.pdf');
  const parts = [1, 2].map((page) => ({ firstPage: page, lastPage: page }));
  expect((await correct(project, 'a.pdf', { data: { parts } })).pages).toEqual([2, 2]);
});

test('a pipeline is found by the name of its export, as it was run', async () => {
  const { name, write, tercet } = await invoiceProject(1);
  write('all.ts', `export const bills = ${JSON.stringify(invoicePipeline(name, { steps: [EXTRACT, SAVE] }))};`);
  expect(await tercet('run', 'all.ts#bills', 'docs.jsonl')).toMatchObject({ status: 0 });

  expect(await tercet('reopen', 'all.ts#bills', 'doc-0')).toMatchObject({ status: 0 });
});

test('a document from before the pipeline had a budget per day is reopened under that budget', async () => {
  const project = await invoiceProject(1, { steps: [EXTRACT, SAVE] });
  await project.run();
  const tercet = await libraryOf(project);
  const intake = await tercet.open(project.configure({ steps: [EXTRACT, SAVE], budget: 5, budgetPer: 'day' }));

  const { job } = await intake.documents.reviews.reopen('doc-0');

  expect(await tercet.job(job).status()).toMatchObject({ budget: 5, waiting: 1 });
});
