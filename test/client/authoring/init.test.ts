import { readdirSync, readFileSync } from 'node:fs';
import { initProject } from '../../../client/authoring/init.ts';
import { validatePipeline } from '../../../client/authoring/validate.ts';
import { folderWith } from '../../support/project.ts';

test.each(['pipeline.yaml', 'schema.yaml'])('a folder with a %s is left alone', async (name) => {
  const { folder } = folderWith({ [name]: 'mine' });
  await expect(initProject(folder)).rejects.toThrow(`${name} exists, so nothing was written`);
  expect(readdirSync(folder)).toEqual([name]);
});

test("with a key the project asks a model, and it keeps the user's other files", async () => {
  const name = '2026 #größe: $x';
  const folder = `${folderWith({ [`${name}/.gitignore`]: 'mine', [`${name}/.env`]: 'ANTHROPIC_API_KEY=sk-hidden' }).folder}/${name}`;

  const { kept, written } = await initProject(folder, async () => ({ provider: 'anthropic' }));

  expect([kept, readFileSync(`${folder}/.gitignore`, 'utf8')]).toEqual([['.gitignore'], 'mine']);
  for (const file of written) expect(readFileSync(`${folder}/${file}`, 'utf8')).not.toContain('sk-hidden');
  expect(await validatePipeline(`${folder}/pipeline.yaml`, () => {})).toMatchObject({
    name: 'größe',
    models: { reader: { provider: 'anthropic', model: 'claude-haiku-5-5' } },
  });
});
