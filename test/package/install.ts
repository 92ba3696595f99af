// `npm run test:package`: installs the last commit as users would. It needs the registry, and takes minutes.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { environmentWith, ROOT } from '../support/programs.ts';
import { afterTest, folderWith } from '../support/project.ts';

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

async function packedOverStaleBuild() {
  const { folder } = folderWith();
  await run(folder, 'git', 'clone', ROOT, '.');
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  mkdirSync(join(folder, 'dist'));
  writeFileSync(join(folder, 'dist/stale.js'), '');
  return join(folder, (await run(folder, 'npm', 'pack', '--silent')).trim());
}

test.each([
  ['npm pack', packedOverStaleBuild],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
])(
  'installed from %s, the commands and the library work',
  async (_, source) => {
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'] };
    const { folder } = folderWith({
      'package.json': { private: true },
      'tsconfig.json': { compilerOptions, files: ['program.mts', 'program.cts'] },
      'program.mts': PROGRAM,
      'program.cts': PROGRAM,
    });
    await run(folder, 'npm', 'install', '--no-audit', '--prefer-offline', await source(), '@types/node@20');
    const installed = join(folder, 'node_modules/tercet');
    const files = readdirSync(installed, { recursive: true }).filter((path) => !path.startsWith('node_modules'));
    expect(files).toEqual(expect.arrayContaining(['README.md', 'dist/workflow-bundle.js']));
    expect(files.filter((path) => /stale|bench|demo|build\.|^test|(?<!\.d)\.ts$/.test(path))).toEqual([]);

    const tercet = (...args) => run(folder, join(folder, 'node_modules/.bin/tercet'), ...args);
    afterTest(() => tercet('stop'));
    await tercet('init');
    expect(existsSync(join(folder, 'pipeline.yaml'))).toBe(true);
    const [first] = (await tercet('run', 'pipeline.yaml', 'inbox')).split('\n');
    expect(JSON.parse(first)).toMatchObject({ status: 'completed' });

    await run(folder, join(ROOT, 'node_modules/.bin/tsc'));
    for (const program of ['program.mjs', 'program.cjs']) {
      const printed = JSON.parse(await run(folder, process.execPath, program));
      expect(printed).toEqual({ total: 12.5, refused: true, commonJs: program.endsWith('.cjs') });
    }
  },
  TIMEOUT_MS,
);
