// `npm run test:package`: installs the working tree as users would. It needs the registry.
import { execFile } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { environmentWith, ROOT } from '../support/programs.ts';

const TIMEOUT_MS = 900_000;

const PROGRAM = `
import { connect, definePipeline, TercetError } from 'tercet';

const pipeline = definePipeline({
  name: 'bills',
  models: { scripted: { provider: 'mock', replies: [{ match: '', replies: [{ total: 12.5 }] }] } },
  steps: [{ name: 'bill', type: 'extract', schema: { total: 'number' } }],
});

async function main(): Promise<void> {
  const tercet = await connect();
  const [result] = await tercet.run(pipeline, [{ id: 'a', text: 'Total 12.50' }]);
  const total: number | undefined = result?.data?.total;
  // @ts-expect-error The schema has no such field.
  result?.data?.vendor;
  const refused = await tercet.job('none').status().catch((error: unknown) => error instanceof TercetError);
  console.log(JSON.stringify({ total, refused, commonJs: typeof require === 'function' }));
  await tercet.close();
}
void main();`;

async function run(cwd, program, ...args) {
  // Without npm's own variables, which would point a nested npm at this checkout.
  const env = Object.entries(environmentWith({})).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  );
  const { stdout } = await promisify(execFile)(program, args, { cwd, env: Object.fromEntries(env) }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

const scratch = mkdtempSync(join(tmpdir(), 'tercet-package-'));
const repository = join(scratch, 'tercet.git');

// A repository of its own holds what is not committed too, and asks no history of the checkout.
beforeAll(async () => {
  chmodSync(scratch, 0o755); // Under root, PostgreSQL runs as another user.
  await run(scratch, 'git', 'init', '--bare', repository);
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  const git = (...args) => run(ROOT, 'git', ...author, `--git-dir=${repository}`, '--work-tree=.', ...args);
  await git('add', '--all');
  await git('commit', '--no-verify', '--no-gpg-sign', '--message', 'The working tree');
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }), TIMEOUT_MS);

async function packedOverStaleBuild() {
  const folder = join(scratch, 'checkout');
  await run(scratch, 'git', 'clone', repository, folder);
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  mkdirSync(join(folder, 'dist'));
  writeFileSync(join(folder, 'dist/stale.js'), '');
  return join(folder, (await run(folder, 'npm', 'pack', '--silent')).trim());
}

function newProject() {
  const folder = mkdtempSync(join(scratch, 'project-'));
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'] };
  const files = ['program.mts', 'program.cts'];
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true }));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  for (const name of files) writeFileSync(join(folder, name), PROGRAM);
  return folder;
}

test.concurrent.each([
  ['npm pack', packedOverStaleBuild],
  ['a git URL', () => `git+${pathToFileURL(repository)}`],
])(
  'installed from %s, the commands and the library work',
  async (_, source) => {
    const folder = newProject();
    await run(folder, 'npm', 'install', '--no-audit', '--prefer-offline', await source(), '@types/node@20');
    const installed = join(folder, 'node_modules/tercet');
    const files = readdirSync(installed, { recursive: true }).filter((path) => !path.startsWith('node_modules'));
    expect(files).toEqual(expect.arrayContaining(['README.md', 'LICENSE', 'dist/workflow-bundle.js']));
    expect(files.filter((path) => /stale|bench|demo|build\.|^test|(?<!\.d)\.ts$/.test(path))).toEqual([]);

    const tercet = (...args) => run(folder, join(folder, 'node_modules/.bin/tercet'), ...args);
    try {
      await tercet('init');
      expect(existsSync(join(folder, 'pipeline.yaml'))).toBe(true);
      const [first] = (await tercet('run', 'pipeline.yaml', 'inbox')).split('\n');
      expect(JSON.parse(first)).toMatchObject({ status: 'completed' });

      await run(folder, join(ROOT, 'node_modules/.bin/tsc'));
      for (const program of ['program.mjs', 'program.cjs']) {
        const printed = JSON.parse(await run(folder, process.execPath, program));
        expect(printed).toEqual({ total: 12.5, refused: true, commonJs: program.endsWith('.cjs') });
      }
    } finally {
      await tercet('stop');
    }
  },
  TIMEOUT_MS,
);
