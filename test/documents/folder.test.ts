import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInput } from '../../client/input.ts';
import { inputSource } from '../../shared/pipeline/input.ts';

const root = mkdtempSync(join(tmpdir(), 'tercet-folder-'));
afterAll(() => rmSync(root, { recursive: true }));

async function read(input) {
  const [lines, notices] = [{}, []];
  const options = { input: inputSource.parse({}), folder: root, ownFiles: [], onNotice: (text) => notices.push(text) };
  for await (const { id, text, error } of await openInput(join(root, input), options))
    lines[id.split(/tercet-folder-\w+\//)[1]] = error?.message ?? text;
  return { lines, notices };
}

// Other systems refuse such names.
(process.platform === 'linux' ? test : test.skip)('every entry of a folder gets a result or a notice', async () => {
  const latin1 = (path) => Buffer.from(join(root, path), 'latin1');
  mkdirSync(latin1('M\xe4rz'));
  writeFileSync(latin1('M\xe4rz/caf\xe9.txt'), 'old');
  for (const name of ['two\nlines.txt', '\u2028.txt', 'back\\slash.txt', '.draft.txt'])
    writeFileSync(join(root, name), 'odd');
  symlinkSync('gone', join(root, 'link.txt'));
  symlinkSync('.', join(root, 'loop'));
  execFileSync('mkfifo', [join(root, 'pipe.txt')]);

  const all = {
    'M%E4rz/caf%E9.txt': 'old',
    'two\nlines.txt': 'odd',
    '\u2028.txt': 'odd',
    'back\\slash.txt': 'odd',
    'link.txt': expect.stringContaining('does not exist'),
    'pipe.txt': expect.stringContaining('it is a pipe'),
  };
  expect(await read('.')).toEqual({ lines: all, notices: [expect.stringMatching(/hidden.*: \.draft\.txt\.$/)] });
  expect((await read('**/*.TXT')).lines).toEqual(all);
  expect((await read('*/*.txt')).lines).toEqual({ 'M%E4rz/caf%E9.txt': 'old' });
  expect((await read('.d*')).lines).toEqual({ '.draft.txt': 'odd' });
});
