import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { at, pdf, SCAN } from '../../documents/fixtures.ts';
import { holdAfter } from '../../support/invoices.ts';
import { afterTest, createProject } from '../../support/project.ts';
import { decide } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

const RUN = ['run', 'pipeline.yaml', 'inbox'];
const TELL = `import { appendFileSync } from 'node:fs';
export const tell = ({ id }) => appendFileSync(new URL('told.txt', import.meta.url), id.replace('inbox/', '') + ' ');`;

/** A page that says "Maybe" begins a document for one of the models. */
function reply({ user, model }) {
  const pages = [...user.matchAll(/<page number="(\d+)">\n(\w*)/g)];
  if (pages.length === 0) return { json: { number: /(?:Invoice|Maybe) (\w+)/.exec(user)?.[1] ?? 'scan' } };
  const begins = ([, , word], index) =>
    index === 0 || /Invoice|Letter/.test(word) || (word === 'Maybe' && /claude/.test(model));
  const parts = pages
    .filter(begins)
    .map(([, page, word]) => ({ firstPage: +page, kind: word === 'Letter' ? 'letter' : 'invoice' }));
  return { json: { parts } };
}

async function post(split = {}, later = []) {
  const project = await createProject({ reply, onPoll: (batch) => batch.finish() });
  const isAsked = !split.every;
  project.write('tell.ts', TELL);
  project.write('pipeline.yaml', {
    name: project.name,
    input: { ocr: false },
    batch: { pollInterval: '100ms' },
    models: {
      gpt: { provider: 'openai', model: 'gpt-5.6-luna' },
      claude: { provider: 'anthropic', model: 'claude-haiku-4-5' },
    },
    steps: [
      { name: 'parts', type: 'split', ...(isAsked && { kinds: ['invoice', 'letter'] }), ...split },
      {
        name: 'bill',
        type: 'extract',
        revisions: 1,
        schema: { number: 'string' },
        when: isAsked ? 'steps.parts.value.kind == "invoice"' : undefined,
      },
      ...later,
      { name: 'save', type: 'store' },
    ],
  });
  const bundle = (name, ...pages) =>
    project.write(`inbox/${name}`, pdf(pages.map((text) => text && at(50, 700, text))));
  const rows = async () => project.sql('SELECT _id, _document, number FROM bill ORDER BY number');
  return { ...project, bundle, rows };
}

const brief = ({ lines }) =>
  lines.map(({ id, status, pages, data }) =>
    [id.replace('inbox/', ''), status, pages, data?.number].filter(Boolean).join(' '),
  );

test('parts follow their bundle, keep their rows and effects in its next version, and are forgotten with it', async () => {
  const { name, folder, tercet, bundle, rows, sql } = await post({}, [
    { name: 'tell', type: 'io', fn: './tell.ts#tell', once: true },
  ]);
  bundle('a.pdf', 'Invoice A1', 'more', '', 'Letter', 'Invoice A2', '');
  bundle('b.pdf', 'Invoice B1');

  const first = await tercet(...RUN);

  expect(brief(first)).toEqual([
    'a.pdf completed',
    'a.pdf#1 completed 1,3 A1',
    'a.pdf#2 completed 4,4',
    'a.pdf#3 completed 5,6 A2',
    'b.pdf completed',
    'b.pdf#1 completed 1,1 B1',
  ]);
  expect(first.lines[0]).toMatchObject({
    warnings: [],
    steps: { parts: { status: 'completed' }, bill: { status: 'skipped' } },
  });
  expect(first.lines[3]).toMatchObject({
    parent: 'inbox/a.pdf',
    fields: { '/number': { evidence: { start: 8, page: 5, boxes: [{ page: 5 }] } } },
  });
  expect(first.stderr).toContain('6 of 6 documents done');
  const before = await rows();
  const told = () => readFileSync(join(folder, 'told.txt'), 'utf8').trim().split(' ');

  bundle('a.pdf', 'Invoice A0', 'Invoice A1', 'more', 'Invoice A2');
  const second = await tercet(...RUN, '--only-new');

  expect(brief(second)).toEqual([
    'a.pdf completed',
    'a.pdf#4 completed 1,1 A0',
    'a.pdf#1 completed 2,3 A1',
    'a.pdf#3 completed 4,4 A2',
  ]);
  expect(second.lines[0].warnings).toEqual([expect.stringContaining('no longer holds the document "inbox/a.pdf#2"')]);
  expect([(await rows()).slice(1), told().slice(4)]).toEqual([before, ['a.pdf#4']]);
  expect((await tercet(...RUN, '--only-new')).lines).toEqual([]);

  await tercet('prune', '--older-than', '1ms');
  expect((await tercet('documents', name, 'inbox/a.pdf#2', '--json')).json).toMatchObject({
    version: 1,
    error: { kind: 'gone' },
  });
  expect((await tercet('documents', name, 'inbox/a.pdf#3', '--json')).json).toMatchObject({
    version: 1,
    pages: [4, 4],
  });
  expect((await tercet('forget', name, 'inbox/a.pdf', '--rows', '--json')).json.ids).toHaveLength(5);
  expect(await rows()).toEqual(before.slice(2));
  expect(await sql('SELECT id FROM tercet.versions ORDER BY id')).toEqual([
    { id: 'inbox/b.pdf' },
    { id: 'inbox/b.pdf#1' },
  ]);
});

test("in batches, a doubtful bundle waits, and a reviewer's boundaries are checked, followed and kept", async () => {
  const project = await post({ onDoubt: 'review' });
  const { name, tercet, bundle, simulator } = project;
  bundle('a.pdf', 'Invoice A1', 'Maybe A2', 'Advert');
  bundle('b.pdf', 'Invoice B1', 'Invoice B2');

  const held = await tercet(...RUN, '--batch', '--job-id', name);

  expect(brief(held)).toEqual([
    'a.pdf waiting',
    'b.pdf completed',
    'b.pdf#1 completed 1,1 B1',
    'b.pdf#2 completed 2,2 B2',
  ]);
  expect(held.lines[0].held).toEqual({
    step: 'parts',
    reasons: [{ message: '1 of 3 answers begin a new document on page 2.', path: '/parts/0/lastPage' }],
  });
  const parts = [1, 2].map((page) => ({ firstPage: page, lastPage: page, kind: 'invoice' }));
  const refused = await decide(project, name, { 'a.pdf': { verdict: 'approve', data: { parts } } });
  expect(refused.stderr).toContain('no part has page 3');
  await decide(project, name, { 'a.pdf': { verdict: 'approve', data: { parts, leftOut: [3] } } });
  const resumed = await tercet('resume', name);

  expect(brief(resumed).slice(0, 3)).toEqual([
    'a.pdf completed',
    'a.pdf#1 completed 1,1 A1',
    'a.pdf#2 completed 2,2 A2',
  ]);
  expect(resumed.lines[0].warnings).toEqual(['No part has page 3, as a reviewer decided.']);
  expect(brief(await tercet(...RUN))).toEqual(brief(resumed));
  expect(
    await project.sql(
      'SELECT count(*)::integer AS paid, count(batch)::integer AS batched FROM tercet.calls WHERE NOT cached',
    ),
  ).toEqual([{ paid: 10, batched: 10 }]);
  expect(simulator.callCount).toBe(10);
});

test('a kill loses no part, and a failed one is taken again alone', async () => {
  const check = { name: 'check', type: 'validate', assert: 'steps.bill.value.number != "bad"' };
  const { name, tercet, start, bundle, simulator, sql } = await post({}, [check]);
  bundle('a.pdf', 'Invoice A1', 'Invoice bad');
  const release = holdAfter(simulator, 3);
  const killed = start(...RUN, '--only-new', '--job-id', name);
  await until(() => simulator.callCount === 5, "the parts' calls");
  killed.child.kill('SIGKILL');
  await killed.ended;
  release();

  const again = await tercet(...RUN, '--only-new');

  const all = ['a.pdf completed', 'a.pdf#1 completed 1,1 A1', 'a.pdf#2 failed 2,2 bad'];
  expect([brief(again), await sql('SELECT done, failed, total FROM tercet.jobs')]).toEqual([
    all,
    [{ done: 2, failed: 1, total: 3 }],
  ]);
  expect(brief(await tercet('continue', name, '--failed'))).toEqual([all[0], all[2]]);
  expect(brief(await tercet('continue', name, '--failed', '--from', 'parts'))).toEqual(all);
  expect(brief(await tercet(...RUN, '--only-new'))).toEqual([all[0], all[2]]);
});

test('a bundle that is split while it is being forgotten loses its parts too, under one entry of the audit', async () => {
  const { name, env, tercet, start, bundle, simulator, sql, rows } = await post();
  bundle('a.pdf', 'Invoice A1', 'Invoice A2');
  const release = holdAfter(simulator, 0);
  const running = start(...RUN);
  await until(() => simulator.callCount === 3, 'the calls');
  // The entry is written just after the parts have been looked up.
  const blocker = new pg.Client(env.TERCET_DATABASE_URL);
  await blocker.connect();
  afterTest(() => blocker.end());
  await blocker.query('BEGIN; LOCK tercet.actions');
  const forgetting = tercet('forget', name, 'inbox/a.pdf', '--rows');
  const WAITING = `SELECT FROM pg_locks JOIN pg_database ON oid = database
    WHERE datname = current_database() AND relation = 'tercet.actions'::regclass AND NOT granted`;
  await until(async () => (await sql(WAITING)).length, 'forget to wait');
  release();
  await running.ended;
  expect(await rows()).toHaveLength(2);
  await blocker.query('COMMIT');

  expect([(await forgetting).status, await rows(), await sql('SELECT FROM tercet.versions')]).toEqual([0, [], []]);
  expect(await sql("SELECT FROM tercet.actions WHERE action = 'documents.forget'")).toHaveLength(1);
});

test.each([
  ['its boundaries', 0, 3],
  ['its parts', 3, 5],
])('a bundle that is forgotten while models are asked about %s leaves nothing', async (_, answered, sent) => {
  const { name, tercet, start, bundle, simulator, sql, rows } = await post();
  bundle('a.pdf', 'Invoice A1', 'Invoice A2');
  const release = holdAfter(simulator, answered);
  const running = start(...RUN);
  await until(() => simulator.callCount === sent, 'the calls');

  expect((await tercet('forget', name, 'inbox/a.pdf', '--rows')).status).toBe(0);
  release();
  await running.ended;

  const traces = await sql(`SELECT text FROM tercet.documents WHERE text <> '' UNION ALL SELECT id FROM tercet.versions
    UNION ALL SELECT reply FROM tercet.calls WHERE reply IS NOT NULL UNION ALL SELECT stage FROM tercet.stage_results`);
  expect([traces, await rows()]).toEqual([[], []]);
  expect(await sql('SELECT state, done + failed = total AS adds_up FROM tercet.jobs')).toEqual([
    { state: 'completed', adds_up: true },
  ]);
});

test('a rule cuts scans anew, and knows them again on other pages', async () => {
  const { name, tercet, write, sql } = await post({ every: 3 });
  const scans = (letters) => pdf([...letters].map((letter) => SCAN.replace('ID x', `ID ${letter}`)));
  write('inbox/scan.pdf', scans('abcdefghijkl'));
  write('inbox/note.txt', 'Invoice N1');
  expect((await tercet(...RUN, '--dry-run')).json.estimate).toMatchObject({ documents: 2, calls: 5 });

  const { lines } = await tercet(...RUN);

  expect(lines[0].warnings).toEqual([expect.stringContaining('It has no pages')]);
  const [{ attachments }] = await sql(`SELECT attachments FROM tercet.documents WHERE id = 'inbox/scan.pdf#4'`);
  const pagesIn = ({ base64 }) =>
    Buffer.from(base64, 'base64')
      .toString('latin1')
      .match(/\/Type\s*\/Page\b/g).length;
  expect(attachments.map((file) => [file.name, file.pages, pagesIn(file)])).toEqual([
    ['scan.pdf, page 10', 1, 1],
    ['scan.pdf, pages 11 to 12', 2, 2],
  ]);
  write('inbox/scan.pdf', scans('xyzabcdefghijkl'));
  expect((await tercet(...RUN)).lines[2].parts.map((id) => id.at(-1))).toEqual(['5', '1', '2', '3', '4']);
  const changed = (await tercet('documents', name, '--json')).stdout.match(/"version": ?2/g);
  expect(changed).toHaveLength(1);
});
