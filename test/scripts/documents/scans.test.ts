import sharp from 'sharp';
import { zip } from '../../documents/fixtures.ts';
import { AMOUNT, bill } from '../../documents/ocr/scans.ts';
import { odf, p } from '../../documents/odf/fixtures.ts';
import { GPT } from '../../support/invoices.ts';
import { createProject } from '../../support/project.ts';
import { libraryOf } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

test("a worker reads a scan, its value gets a box, and the library shows the box's page", async () => {
  const project = await createProject({ reply: () => ({ json: { total: 318.4 } }) });
  const schema = { type: 'object', properties: { total: { type: 'number' } } };
  const steps = [{ name: 'bill', type: 'extract', schema }];
  project.write('pipeline.yaml', JSON.stringify({ name: project.name, models: { gpt: GPT }, steps }));
  project.write(
    'bill.tif',
    await sharp(await bill())
      .tiff()
      .toBuffer(),
  );

  const [{ id, fields }] = (await project.tercet('run', 'pipeline.yaml', 'bill.tif')).lines;

  const [{ page, left, right }] = fields['/total'].evidence.boxes;
  expect([page, (left + right) / 2]).toEqual([1, expect.closeTo(AMOUNT.x, 1)]);
  const documents = (await libraryOf(project)).documents(project.name);
  expect(await sharp(await documents.page(id, 1)).metadata()).toMatchObject({ format: 'png', width: 667 });
  await expect(documents.page(id, 2)).rejects.toThrow('Page 2 of "bill.tif" cannot be shown: it has one page.');
});

test('scans and archives go through a batch, and a kill while they are read or while it is out repeats no call', async () => {
  const { name, write, start, tercet, sql, simulator } = await createProject({
    reply: () => ({ json: { total: 318.4 } }),
  });
  const steps = [{ name: 'bill', type: 'extract', revisions: 1, schema: { total: 'number' } }];
  write('pipeline.yaml', { name, batch: { pollInterval: '100ms' }, models: { gpt: GPT }, steps });
  const scan = await bill();
  write('inbox/1.odt', odf('text', p('Total 318.40')));
  write('inbox/2.zip', zip({ 'scan.png': scan }));
  write('inbox/3.tif', await sharp(scan).rotate(90).tiff().toBuffer());
  const command = ['run', 'pipeline.yaml', 'inbox', '--batch'];
  async function killWhen(condition) {
    const { child, ended } = start(...command);
    await until(condition);
    child.kill('SIGKILL');
    await ended;
  }
  const read = () => sql('SELECT FROM tercet.documents WHERE NOT is_unread').catch(() => []);

  await killWhen(async () => (await read()).length > 0);
  await killWhen(() => simulator.batches.length > 0);
  simulator.onPoll = (batch) => batch.finish();
  const { lines } = await tercet(...command);

  expect(lines.map(({ fields }) => fields['/total'].evidence)).toMatchObject([
    { start: 6 },
    { file: 'scan.png', boxes: [{ page: 1 }] },
    { boxes: [{ page: 1 }] },
  ]);
  expect([simulator.batches.length, simulator.callCount]).toEqual([1, 3]);
});
