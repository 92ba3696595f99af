// npm run record-release -- COMMIT NAME
// Builds a released commit, leaves jobs in every state with it, and saves what its user would then have.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import { buildCommit } from '../support/build-commit.ts';
import { ROOT } from '../support/programs.ts';
import { until } from '../support/until.ts';
import { commandFor, projectFiles, reply } from './jobs.ts';
import { surfaceOf } from './surface.ts';
import { commandsIn, heldBy, startProvider } from './user-folder.ts';

const [commit, name] = process.argv.slice(2);
const destination = join(ROOT, 'test/upgrade/releases', name);
mkdirSync(dirname(destination), { recursive: true });
mkdirSync(destination); // A release that is recorded stays as it is.

const release = buildCommit(commit);
const folder = mkdtempSync(join(tmpdir(), 'tercet-user-'));
for (const [path, content] of Object.entries(projectFiles())) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), content);
}
const provider = await startProvider();
const { start, tercet, json, lines, stop } = commandsIn(folder, release, provider);

/** Has the provider answer so many more calls, and then give this fault. */
function failAfter(count, fault) {
  const last = provider.callCount + count;
  provider.reply = (call) => (provider.callCount > last ? { fault } : reply(call));
}

async function killWhen(job, condition) {
  const { child, ended } = start(...commandFor(job));
  await until(condition);
  child.kill('SIGKILL');
  await ended;
}

for (const job of ['finished', 'companies', 'review']) await tercet(...commandFor(job));
await killWhen('batch', () => provider.batches.length === 2 && provider.batches.every(({ polls }) => polls > 0));
failAfter(5, 'no-credit');
await tercet(...commandFor('paused'));
failAfter(7, 'hang');
const answeredBefore = provider.callCount;
await killWhen('killed', () => provider.callCount === answeredBefore + 7 + 2);

const printed = {};
for (const { id } of await json('jobs')) {
  printed[id] = {
    status: await json('status', id),
    report: await json('report', id),
    results: await lines('results', id),
  };
}
const waiting = await lines('review', 'review', '--export', '-');
await stop();
await provider.close();

const leftOut = ['*.log', 'postmaster.opts', 'servers.json', 'postgres/lib'].map((pattern) => `--exclude=${pattern}`);
const archive = execFileSync('tar', ['-c', ...leftOut, '.'], { cwd: folder, maxBuffer: 2 ** 30 });
const params = { [constants.BROTLI_PARAM_LGWIN]: 24 };
writeFileSync(join(destination, 'folder.tar.br'), brotliCompressSync(archive, { params }));
const saved = {
  'printed.json': { jobs: printed, waiting },
  'provider.json': heldBy(provider),
  'surface.json': surfaceOf(release),
};
for (const [file, content] of Object.entries(saved)) {
  writeFileSync(join(destination, file), `${JSON.stringify(content, null, file === 'surface.json' ? 2 : 0)}\n`);
}
for (const path of [folder, release]) rmSync(path, { recursive: true });
