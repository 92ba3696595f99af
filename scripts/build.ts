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

// Their packages would add 60 MB to every install, with five more builds and a second model.
const OF_TESSERACT = {
  'core.cjs': 'tesseract.js-core/tesseract-core-simd-lstm.js',
  'tesseract-core-simd-lstm.wasm': 'tesseract.js-core/tesseract-core-simd-lstm.wasm',
  LICENSE: 'tesseract.js-core/LICENSE',
  'eng.traineddata.gz': '@tesseract.js-data/eng/4.0.0_best_int/eng.traineddata.gz',
};
for (const [name, source] of Object.entries(OF_TESSERACT)) {
  await cp(fileURLToPath(import.meta.resolve(source)), inDist(`tesseract/${name}`));
}

// The review page is compiled apart, against the browser's types, into the one folder that its server hands out.
execSync('npx tsc --project web/page', { cwd: inDist('..'), stdio: 'inherit' });
for (const path of ['web/page/styles', 'web/page/icon.svg']) {
  await cp(inDist(`../${path}`), inDist(`web/public/${path}`), { recursive: true });
}
