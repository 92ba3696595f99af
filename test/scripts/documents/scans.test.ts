import sharp from 'sharp';
import { AMOUNT, bill } from '../../documents/ocr/scans.ts';
import { GPT } from '../../support/invoices.ts';
import { createProject } from '../../support/project.ts';
import { libraryOf } from '../../support/reviewing.ts';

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
