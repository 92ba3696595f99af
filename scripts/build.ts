import { execSync } from 'node:child_process';
import { chmod, cp, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

const inDist = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

// Bundled here, since doing it at each start would cost a worker seconds.
const { code } = await bundleWorkflowCode({
  workflowsPath: inDist('workflows/index.js'),
  // A worker reads the whole map at each start, and needs only its positions.
  webpackConfigHook: (config) => ({ ...config, devtool: 'inline-nosources-source-map' }),
  logger: new DefaultLogger('WARN'),
});
await writeFile(inDist('workflow-bundle.js'), code);
await chmod(inDist('scripts/tercet.js'), 0o755);

// The review page is compiled apart, against the browser's types, into the one folder that its server hands out.
execSync('npx tsc --project web/page', { cwd: inDist('..'), stdio: 'inherit' });
for (const path of ['web/page/styles', 'web/page/icon.svg']) {
  await cp(inDist(`../${path}`), inDist(`web/public/${path}`), { recursive: true });
}
