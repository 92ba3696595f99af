import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { at, pdf, SCAN } from '../../documents/fixtures.ts';
import { createProject } from '../../support/project.ts';
import { until } from '../../support/until.ts';

const LABEL = /Parcel (\d+)/;

async function parcels(count, input = {}) {
  const project = await createProject({ reply: ({ user }) => ({ json: { parcel: LABEL.exec(user)?.[1] ?? 'scan' } }) });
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

const OWN_CODE = `import { appendFileSync } from 'node:fs';
import { Column, Entity } from 'typeorm';
import { z } from 'zod';
@Entity() export class Parcel { @Column() label: string = 'Parcel '; }
const note = (what) => appendFileSync(new URL('ran.txt', import.meta.url), what + ' ');
export const label = ({ bytes }) => (note('reader'), new Parcel().label + z.number().parse(bytes.readUInt8()));
export const words = () => (note('engine'), [{ text: 'Parcel 9', left: 1, top: 1, right: 90, bottom: 20 }]);`;

test("a user's reader and OCR engine run on the workers, and only the engine's reading is kept for later jobs", async () => {
  const { name, folder, tercet, write } = await parcels(0, {
    readers: { lbl: './own.ts#label' },
    ocr: { engine: './own.ts#words' },
  });
  write('own.ts', OWN_CODE);
  write('inbox/a.lbl', Buffer.from([7]));
  write('inbox/b.pdf', pdf([SCAN]));
  const ran = () => readFileSync(join(folder, 'ran.txt'), 'utf8').trim().split(' ').sort();

  await tercet(...RUN, '--detach', '--job-id', name);
  expect(existsSync(join(folder, 'ran.txt'))).toBe(false);
  renameSync(join(folder, 'own.ts'), join(folder, 'away.ts'));
  expect((await tercet('resume', name)).stderr).toMatch(/paused.*cannot read the files.*own\.ts/s);
  renameSync(join(folder, 'away.ts'), join(folder, 'own.ts'));

  expect((await tercet('resume', name)).lines).toMatchObject([{ data: { parcel: '7' } }, { status: 'completed' }]);
  await tercet(...RUN);
  expect(ran()).toEqual(['engine', 'reader', 'reader']);
  await tercet(...RUN, '--no-cache');
  expect(ran().filter((what) => what === 'engine')).toHaveLength(2);
});

test("a folder's files are read by the workers as one document", async () => {
  const { tercet, write } = await parcels(1, { group: 'folder' });
  write('inbox/note.txt', 'Leave it at the door');
  expect((await tercet(...RUN)).lines).toMatchObject([
    { id: 'inbox', data: { parcel: '101' }, fields: { '/parcel': { evidence: { file: 'inbox/1.pdf', page: 1 } } } },
  ]);
});
