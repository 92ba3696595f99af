import { validatePipeline } from '../../../client/authoring/validate.ts';
import { folderWith } from '../../support/project.ts';

test('each secret that is not set is told, and the pipeline is valid all the same', async () => {
  const file = folderWith({}).write('pipeline.yaml', {
    name: 'bills',
    models: { gpt: { provider: 'openai', model: 'gpt-5.6-luna', apiKeyEnv: 'UNSET_KEY' } },
    notify: [{ url: 'http://127.0.0.1/hook', secretEnv: 'UNSET_SECRET' }],
    steps: [
      { name: 'bill', type: 'extract', schema: { total: 'number' } },
      { name: 'save', type: 'store', databaseUrlEnv: 'UNSET_URL' },
    ],
  });
  const notices = [];
  expect((await validatePipeline(file, (notice) => notices.push(notice))).name).toBe('bills');
  expect(notices).toEqual(['UNSET_KEY', 'UNSET_URL', 'UNSET_SECRET'].map((name) => expect.stringContaining(name)));
});
