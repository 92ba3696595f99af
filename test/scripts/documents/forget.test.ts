import { holdAfter, invoiceProject } from '../../support/invoices.ts';
import { billText, byFile, payablesProject } from '../../support/payables.ts';
import { jsonl } from '../../support/project.ts';
import { decide, libraryOf } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

const WORD = 'Quillfeather';
const SECRET = { number: `${WORD}-1`, items: { [WORD]: 5 } };

/** The tables of a schema in which the word stands, as text or as bytes. */
async function tablesWithWord({ sql }, schema = 'tercet') {
  const tables = await sql('SELECT tablename FROM pg_tables WHERE schemaname = $1 ORDER BY 1', [schema]);
  const found = [];
  for (const { tablename } of tables) {
    const text = `SELECT FROM ${schema}."${tablename}" AS one WHERE one::text ~* $1 LIMIT 1`;
    if ((await sql(text, [`${WORD}|${Buffer.from(WORD).toString('hex')}`])).length > 0) found.push(tablename);
  }
  return found;
}

test('no word of a forgotten document stays in any table, its costs do, and the others are left whole', async () => {
  const project = await payablesProject();
  const { run, receive, tercet, name, sql, simulator, invoices } = project;
  receive(`${WORD}.txt`, { ...SECRET, total: 6 });
  receive('other.txt', { number: 'B' });
  const { id } = byFile(await run('--job-id', name))[`${WORD}.txt`];
  await decide(project, name, { [`${WORD}.txt`]: { verdict: 'approve', note: WORD } });
  await tercet('resume', name);
  receive(`${WORD}.txt`, SECRET);
  await run();
  const costs = () => sql('SELECT sum(cost), count(*) FROM tercet.calls');
  const [before, paid] = [await tablesWithWord(project), await costs()];
  expect(before).toEqual(expect.arrayContaining(['calls', 'documents', 'originals', 'reviews', 'stage_results']));

  const dry = await tercet('forget', name, id, '--rows', '--dry-run');
  expect([dry.stderr, await tablesWithWord(project)]).toEqual([expect.stringContaining('1 row of invoice'), before]);
  const forgotten = await tercet('forget', 'pipeline.yaml', id, '--rows');

  expect([forgotten.status, forgotten.stdout]).toEqual([0, `${id}\n`]);
  expect([await tablesWithWord(project), await tablesWithWord(project, 'public')]).toEqual([[], []]);
  expect([await costs(), await invoices()]).toMatchObject([paid, [{ number: 'B' }]]);
  expect(await sql('SELECT FROM supplier')).toHaveLength(3);
  expect((await tercet('results', name)).lines.map(({ error }) => error?.kind).sort()).toEqual([
    'forgotten',
    undefined,
  ]);
  expect(await tercet('forget', name, id)).toMatchObject({ status: 1, stderr: expect.stringContaining('no document') });
  const calls = simulator.callCount;
  expect([(await run()).status, simulator.callCount - calls]).toEqual([0, 3]);
});

test('rows stay without --rows, or if the application points at them, and --where finds documents of pruned jobs', async () => {
  const project = await payablesProject();
  const { tercet, name, write, sql, invoices } = project;
  const lines = ['A', 'B', 'C'].map((id) => ({ id, client: id, text: billText({ ...SECRET, number: id }) }));
  await tercet('run', 'pipeline.yaml', write('bills.jsonl', jsonl(lines)));
  await sql(`INSERT INTO payment (amount, "invoiceId") SELECT 1, id FROM invoice WHERE number = 'B'`);
  await tercet('prune', '--older-than', '1ms');

  await tercet('forget', name, 'A');
  const paid = await tercet('forget', name, '--where', 'input.client=B', '--rows');
  await tercet('forget', name, '--where', 'input.client=C', '--rows');

  expect(paid.stderr).toContain('payment');
  expect((await invoices()).map(({ number }) => number)).toEqual(['A', 'B']);
  expect(await tablesWithWord(project)).toEqual([]);
});

test('a selection that is mistaken, or may hit somebody else, is refused and erases nothing', async () => {
  const project = await invoiceProject(0, { input: { rows: true } });
  const { tercet, name, write, sql } = project;
  const run = (...numbers) =>
    tercet(
      'run',
      'pipeline.yaml',
      write('bills.csv', `client,text\n${numbers.map((n) => `S${n},INV-${n}`).join('\n')}`),
    );
  await run(1, 2);
  expect((await run(0, 1, 2)).stderr).toMatch(/bills.csv:\d now holds what was .*input\.id/);
  const documents = (await libraryOf(project)).documents(name);

  for (const [options, words] of [
    [{ where: { client: undefined } }, 'Expected a value'],
    [{ where: { client: 'S0' }, dry_run: true }, 'dry_run'],
    [{ where: { Client: 'S0' } }, 'Did you mean "client"'],
    [{ where: { client: 'S2' } }, "somebody else's"],
  ]) {
    await expect(documents.forget([], { rows: true, ...options })).rejects.toThrow(words);
  }
  expect([await sql('SELECT FROM invoice'), await sql('SELECT FROM tercet.versions')]).toMatchObject([
    { length: 3 },
    { length: 5 },
  ]);
});

test.each(['review', 'fail', 'skip'])('its duplicate does not name it any more, under %s', async (onDuplicate) => {
  const project = await payablesProject(({ steps: [, , link, save] }) => {
    for (const field of Object.values(link.fields)) field.missing = 'create';
    Object.assign(save, { onDuplicate });
  });
  const { run, receive, tercet, name } = project;
  await project.sql('TRUNCATE supplier RESTART IDENTITY CASCADE');
  receive(`${WORD} (ü) "1".txt`, { number: 'A' });
  receive('z.txt', { number: 'A' });
  const [{ id }, copy] = (await run()).lines;
  expect(JSON.stringify(copy)).toContain(WORD);

  await project.sql('UPDATE purchase_order SET budget = 500');

  const { stderr } = await tercet('forget', name, id, '--rows');

  expect(stderr).toMatch(/purchase_order .* stays, because .* edited/);
  expect(/z\.txt" is a duplicate/.test(stderr)).toBe(onDuplicate === 'skip');
  expect(await project.sql('SELECT budget FROM purchase_order')).toEqual([{ budget: '500' }]);
  expect(await tablesWithWord(project)).toEqual([]);
  expect((await tercet('documents', name, copy.id)).stdout).toContain('as a forgotten document');
});

test('a document is forgotten while its calls are in flight, and its job goes on without it', async () => {
  const project = await payablesProject();
  const { run, receive, tercet, name, simulator, invoices } = project;
  receive('a.txt', SECRET);
  receive('b.txt', { number: 'B' });
  const release = holdAfter(simulator, 0);
  const running = run();
  await until(() => simulator.callCount === 6, 'the calls');
  const [{ id }] = (await tercet('documents', name, '--json')).json;

  expect((await tercet('forget', name, id)).status).toBe(0);
  release();

  expect((await running).lines).toMatchObject([{ error: { kind: 'forgotten' } }, { status: 'completed' }]);
  expect([await tablesWithWord(project), await invoices()]).toMatchObject([[], [{ number: 'B' }]]);
  expect(simulator.calls.filter(({ user }) => user.includes(WORD))).toHaveLength(3);
});

test('a batch that holds a forgotten document is taken back from the provider', async () => {
  const project = await payablesProject();
  const { run, receive, tercet, name, simulator, sql } = project;
  receive('a.txt', SECRET);
  receive('b.txt', { number: 'B' });
  simulator.onPoll = (batch) =>
    (batch !== simulator.batches[0] || /cancel/.test(batch.status)) && !batch.ended && batch.finish();
  const running = run('--batch');
  await until(
    async () =>
      simulator.batches.length > 0 && (await sql('SELECT FROM tercet.batches WHERE id IS NOT NULL')).length > 0,
  );
  const [{ id }] = (await tercet('documents', name, '--json')).json;

  expect((await tercet('forget', name, id)).status).toBe(0);

  expect((await running).lines).toMatchObject([{ error: { kind: 'forgotten' } }, { status: 'completed' }]);
  expect([await tablesWithWord(project), simulator.files.size]).toEqual([[], 0]);
});
