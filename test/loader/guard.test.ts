import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/programs.ts';

// Jest's `process` is a copy, on which nothing can be guarded.
test("a host program's own errors and exit take their usual course beside guarded code", () => {
  const program = `
    import { guarded, withoutExit } from '${pathToFileURL(`${ROOT}dist/loader/guard.js`)}';
    const say = ({ message }) => console.log(message);
    try { withoutExit('A resolver', () => process.exit(0))(); } catch (error) { say(error); }
    await new Promise((resolve) =>
      guarded(() => void setTimeout(() => { throw new Error('late'); }).unref(), (late) => resolve(say(late)))
        .catch((early) => resolve(say(early)))
        .then(() => setTimeout(() => {}, 50)));
    process.on('exit', (status) => console.log(status));
    Promise.reject(new Error('of the host'));`;

  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });

  expect(stdout.trim().split('\n')).toEqual([
    expect.stringContaining('process.exit(0)'),
    'A timer or callback of it threw: late',
    '1',
  ]);
  expect(stderr).toContain('of the host');
});
