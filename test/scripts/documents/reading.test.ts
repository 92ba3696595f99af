import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { at, pdf } from '../../documents/fixtures.ts';
import { createProject } from '../../support/project.ts';
import { until } from '../../support/until.ts';

const LABEL = /Parcel (\d+)/;

async function parcels(count, input = {}) {
  const project = await createProject({ reply: ({ user }) => ({ json: { parcel: LABEL.exec(user)?.[1] } }) });
  project.write('pipeline.yaml', {
    name: project.name,
    input,
    models: { gpt: { provider: 'openai', model: 'gpt-5.6-luna', concurrency: 1 } },
    steps: [{ name: 'label', type: 'extract', revisions: 1, schema: { parcel: 'string' } }],
  });
  for (let number = 1; number <= count; number++)
    project.write(`inbox/${number}.pdf`, pdf([at(50, 700, `Parcel ${100 + number}`)]));
  return project;
}

const RUN = ['run', 'pipeline.yaml', 'inbox'];

test('workers read files from their originals, and the same content only once', async () => {
  const { tercet, write, sql } = await parcels(2);
  write('inbox/3.pdf', pdf([at(50, 700, 'Cut')]).slice(0, 90));
  write('inbox/4.pdf', pdf(['']));

  const first = await tercet(...RUN);

  expect(first.lines).toMatchObject([
    { status: 'completed', data: { parcel: '101' }, fields: { '/parcel': { evidence: { page: 1 } } } },
    { status: 'completed', data: { parcel: '102' } },
    { status: 'failed', error: { kind: 'input', message: expect.stringContaining('inbox/3.pdf: it is corrupt') } },
    { status: 'skipped' },
  ]);
  expect((await tercet('jobs', '--json')).json).toMatchObject([{ state: 'completed', done: 3, failed: 1 }]);

  await sql(`UPDATE tercet.documents SET text = 'Parcel 777' WHERE id = 'inbox/1.pdf'`);
  write('other/copy.pdf', pdf([at(50, 700, 'Parcel 101')]));
  expect((await tercet('run', 'pipeline.yaml', 'other')).lines).toMatchObject([{ data: { parcel: '777' } }]);
});

test('a job works while its files come in, and the same command takes in those that a kill left out', async () => {
  const { name, folder, tercet, start, sql, simulator } = await parcels(3);
  await tercet(...RUN, '--detach', '--job-id', name);
  // As a client that was killed after its first two files leaves it.
  await sql(`DELETE FROM tercet.originals WHERE digest = (SELECT original FROM tercet.documents WHERE position = 2)`);
  renameSync(join(folder, 'inbox'), join(folder, 'away'));

  const worker = start('resume', name);

  await until(async () => (await sql('SELECT done FROM tercet.jobs'))[0].done === 2, 'the first results');
  worker.child.kill('SIGKILL');
  await worker.ended;
  renameSync(join(folder, 'away'), join(folder, 'inbox'));
  const { lines, stderr } = await tercet(...RUN);
  expect(stderr).toContain(`This is job ${name} again`);
  expect([lines.map(({ data }) => data.parcel), simulator.callCount]).toEqual([['101', '102', '103'], 3]);
});

test("a folder's files are read by the workers as one document", async () => {
  const { tercet, write } = await parcels(1, { group: 'folder' });
  write('inbox/note.txt', 'Leave it at the door');
  expect((await tercet(...RUN)).lines).toMatchObject([
    { id: 'inbox', data: { parcel: '101' }, fields: { '/parcel': { evidence: { file: 'inbox/1.pdf', page: 1 } } } },
  ]);
});
