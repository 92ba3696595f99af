import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { CLI, environmentWith, ROOT, SHORT_LIVED } from './support/programs.ts';
import { afterTest, createProject, folderWith } from './support/project.ts';

/**
 * Follows docs/tutorial.md block by block:
 * - one with a `title` is a file to save, which the paragraph before it must name;
 * - `sh` is run, and must succeed unless its comment says how it exits;
 * - `text` is lines that the last commands printed, where `…` stands for anything;
 * - `json` is part of the one line that they wrote to standard output;
 * - `yaml` is keys to replace in the pipeline, which must stay valid.
 *
 * The pipeline's name and the job's id are used as printed, so no other test may use them.
 */
const blocks = [
  ...readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').matchAll(
    /(?<lead>(?:^.+\n)*)\n^```(?<language>\w+)(?: title="(?<file>.+)")?\n(?<text>[\s\S]*?)^```$/gm,
  ),
].map(({ groups }) => groups);

/** Installing is a link to this checkout, and `npx` runs it without ever asking a registry. */
const STAND_INS = `
  npm() { if [ "$1" = install ]; then mkdir node_modules && ln -s "$CHECKOUT" node_modules/tercet; else command npm "$@"; fi; }
  npx() { [ "$1" = tercet ] && [ -d node_modules/tercet ] && shift && "$NODE" ${SHORT_LIVED.join(' ')} "$CLI" "$@"; }
`;

async function runShell(commands, cwd, env) {
  const child = spawn('sh', ['-ec', STAND_INS + commands], {
    cwd,
    env: environmentWith({ ...env, CHECKOUT: ROOT, NODE: process.execPath, CLI }),
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  afterTest(() => child.exitCode === null && process.kill(-child.pid, 'SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const [status] = await once(child, 'close');
  return { status, ...output };
}

const asPattern = (lines) => {
  const escaped = lines.trimEnd().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('…', '.+')}$`, 'm');
};

test('the tutorial prints and stores what it says, without a key', async () => {
  const project = await createProject();
  const env = Object.fromEntries(Object.entries(project.env).filter(([name]) => /^(TEMPORAL|TERCET)_/.test(name)));
  const { folder, write } = folderWith();
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  let last = { stdout: '', stderr: '' };

  async function run(commands) {
    const outcome = await runShell(commands, folder, env);
    const status = Number(/# exits with (\d+)/.exec(commands)?.[1] ?? 0);
    if (outcome.status !== status) throw new Error(`${commands}exited with ${outcome.status}:\n${outcome.stderr}`);
    last = outcome;
    if (commands.includes('--export')) {
      expect(await project.sql('SELECT number FROM invoice ORDER BY 1')).toEqual([
        { number: 'A-101' },
        { number: 'A-102' },
      ]);
    }
  }

  for (const { lead, language, file, text } of blocks) {
    if (file) {
      expect(lead).toContain(`\`${file}\``);
      write(file, text);
    } else if (language === 'sh') {
      await run(text);
    } else if (language === 'text') {
      expect(last.stdout + last.stderr).toMatch(asPattern(text));
    } else if (language === 'json') {
      const [printed, shown] = [JSON.parse(last.stdout), JSON.parse(text)];
      expect(printed).toMatchObject(shown);
      if (shown.data) expect(printed.data).toEqual(shown.data);
    } else {
      expect(language).toBe('yaml');
      write('pipeline.yaml', { ...parse(read('pipeline.yaml')), ...parse(text) });
      await run('npx tercet validate pipeline.yaml\n');
    }
  }

  expect(blocks).toHaveLength(readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').match(/^```/gm).length / 2);
  expect(read('inbox/a.txt').slice(30, 42)).toBe('5 April 2025');
  expect(await project.sql('SELECT number, due::text FROM invoice ORDER BY 1')).toEqual([
    { number: 'A-101', due: '2025-04-05' },
    { number: 'A-102', due: null },
    { number: 'B-7', due: '2025-04-16' },
  ]);
});
