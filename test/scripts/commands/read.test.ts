import { at, pdf } from '../../documents/fixtures.ts';
import { folderWith } from '../../support/project.ts';
import { runWarm } from '../../support/warm.ts';

const LINES = Array.from({ length: 200 }, (_, number) => `Crate number ${number} has come.`).join('\n');
const PIPELINE = {
  name: 'crates',
  models: { mock: { provider: 'mock', replies: [{ match: '', replies: [{ crate: 1 }] }] } },
  steps: [{ name: 'crates', type: 'extract', schema: { crate: 'integer' }, chunk: { tokens: 600 } }],
};

test('read shows the text, the boxes and the chunks, without servers', async () => {
  const files = { 'a.pdf': pdf([at(306, 396, 'Two kettles')]), 'b.pdf': 'junk', 'c.txt': LINES, 'p.yaml': PIPELINE };
  const { folder } = folderWith(files);
  const read = (...args) => runWarm(['read', ...args], { cwd: folder, env: {} });

  expect(await read('a.pdf')).toEqual({ status: 0, stdout: 'Two kettles\n', stderr: '' });
  expect(await read('b.pdf')).toMatchObject({ status: 1, stderr: expect.stringContaining('Cannot read b.pdf') });
  expect(JSON.parse((await read('a.pdf', '--json')).stdout).pages).toMatchObject([
    { page: 1, words: [{ text: 'Two', left: expect.closeTo(0.5, 2) }, { text: 'kettles' }] },
  ]);
  expect((await read('c.txt', '--pipeline', 'p.yaml', '--chunks')).stdout).toMatch(
    /^== Chunk 1 of \d.*== Chunk 2.*number 199/s,
  );
  expect(await read('c.txt', '--chunks')).toMatchObject({ status: 2, stderr: expect.stringContaining('--pipeline') });
});
