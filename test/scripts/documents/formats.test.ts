import { at, pdf, zip } from '../../documents/fixtures.ts';
import { odf, p } from '../../documents/odf/fixtures.ts';
import { createProject } from '../../support/project.ts';

test('a worker reads an archive as one document, and evidence names the file and the page', async () => {
  const { name, write, tercet } = await createProject({
    reply: () => ({ json: { parcel: '4711', owner: 'Ann Lee' } }),
  });
  write('pipeline.yaml', {
    name,
    models: { gpt: { provider: 'openai', model: 'gpt-5.6-luna' } },
    steps: [{ name: 'label', type: 'extract', revisions: 1, schema: { parcel: 'string', owner: 'string' } }],
  });
  write(
    'a.zip',
    zip({ 'in/label.pdf': pdf([at(50, 700, 'Parcel 4711')]), 'letter.odt': odf('text', p('Owner: Ann Lee')) }),
  );

  const { lines } = await tercet('run', 'pipeline.yaml', 'a.zip');

  const fields = {
    '/parcel': { evidence: { file: 'in/label.pdf', page: 1 } },
    '/owner': { evidence: { file: 'letter.odt' } },
  };
  expect(lines).toMatchObject([{ status: 'completed', fields }]);
});
