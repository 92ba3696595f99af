import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT } from './support/programs.ts';
import { folderWith } from './support/project.ts';

const BELOW_LOADER = ['shared', 'db', 'documents', 'providers'];
const MAY_IMPORT = {
  shared: [],
  db: ['shared'],
  documents: ['shared'],
  providers: ['shared'],
  loader: BELOW_LOADER,
  activities: [...BELOW_LOADER, 'loader'],
  workflows: ['shared'],
  workers: [...BELOW_LOADER, 'loader', 'activities', 'workflows'],
  client: [...BELOW_LOADER, 'loader', 'activities', 'workflows', 'workers'],
  web: ['client', 'shared'],
  'web/page': ['web', 'shared'],
  scripts: ['client', 'web', 'shared'],
};
const TARGETS = [...Object.keys(MAY_IMPORT).filter((folder) => folder !== 'web/page'), 'test'];
const RULES = /title=(?:plugin|lint\/\w+\/(?:noRestricted\w+|noImportCycles|noNodejsModules)),file=([^,]+)/g;

/** Those of the files that the project's rules on imports refuse. */
function refusedAmong(files) {
  const settings = ['biome.json', 'workflow-imports.grit', '.gitignore'];
  const copies = Object.fromEntries(settings.map((name) => [name, readFileSync(join(ROOT, name))]));
  const { folder } = folderWith({ ...copies, ...files });
  const args = ['lint', '--reporter=github', '--max-diagnostics=none', '.'];
  const { stdout } = spawnSync(join(ROOT, 'node_modules/.bin/biome'), args, { cwd: folder, encoding: 'utf8' });
  const paths = [...stdout.matchAll(RULES)].map(([, path]) => path);
  return Object.keys(files).filter((name) => paths.some((path) => path.endsWith(`/${name}`)));
}

test.each([
  ['a value', 'a.ts', (path) => `import { a } from '${path}';`],
  ['a type, beside JSX', 'deep/er/a.tsx', (path) => `import type { A } from '${path}';\nexport const b = <p />;`],
  ['an export', 'a.ts', (path) => `export * from '${path}';`],
  ['a late import', 'deep/a.ts', (path) => `await import('${path}');`],
])('a folder imports only those that it may: %s', (_, file, statement) => {
  const files = {};
  const forbidden = [];
  for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
    for (const target of TARGETS.filter((target) => target !== folder)) {
      const name = `${folder}/to-${target}/${file}`;
      files[name] = statement(relative(join(name, '..'), `${target}/some/thing.ts`));
      if (!allowed.includes(target)) forbidden.push(name);
    }
  }
  expect(refusedAmong(files)).toEqual(forbidden);
});

test('no I/O in shared/, no Node in the page, only types of the activities in workflows/, and no cycle', () => {
  const forbidden = {
    'shared/files.ts': "import { readFile } from 'node:fs/promises';",
    'shared/sql.ts': "import type { Pool } from 'pg';",
    'shared/network.ts': "await fetch('/');",
    'web/page/node.tsx': "import { join } from 'node:path';\nexport const a = <p />;",
    'workflows/value.ts': "import { createActivities } from '../activities/index.ts';",
    'workflows/late.ts': "await import('../activities/index.ts');",
    'workflows/inner-type.ts': "import type { A } from '../activities/inner.ts';",
    'web/page/one.tsx': "import type { Two } from './two.ts';\nexport type One = Two[];\nexport const a = <p />;",
    'web/page/two.ts': "import type { One } from './one.tsx';\nexport type Two = { one: One };",
  };
  const allowed = {
    'shared/pure.ts': "import { createHash } from 'node:crypto';\nimport { z } from 'zod';",
    'workflows/deep/type.ts': "// Why.\nimport type { Activities } from '../../activities/index.ts';",
    'workflows/sdk.ts': "import { sleep } from '@temporalio/workflow';",
  };
  expect(refusedAmong({ ...forbidden, ...allowed })).toEqual(Object.keys(forbidden));
});
