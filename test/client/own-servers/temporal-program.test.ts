import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { temporalProgram } from '../../../client/own-servers/temporal-program.ts';
import { unpackConda } from '../../../client/own-servers/temporal-sources.ts';
import { CONDA_PACKAGES } from '../../../client/own-servers/temporal-versions.ts';
import { cleanUp, listen, newFolder } from './homes.ts';

const ARCHIVE = `temporal_cli_1.9.1_${process.platform}_${process.arch.replace('x64', 'amd64')}.tar.gz`;
const PINNED = CONDA_PACKAGES[`${process.platform}-${process.arch}`];
let programs: string;
let release: Record<string, string | Buffer>;
let requests: string[];

function writeProgram(folder, name, script) {
  writeFileSync(join(folder, name), `#!/bin/sh\n${script}`, { mode: 0o755 });
  return join(folder, name);
}

beforeEach(async () => {
  const content = newFolder();
  writeProgram(content, 'temporal', 'echo fetched');
  const archive = execFileSync('tar', ['-czf', '-', 'temporal'], { cwd: content });
  const checksum = createHash('sha256').update(archive).digest('hex');
  release = { [ARCHIVE]: archive, 'checksums.txt': `${'0'.repeat(64)}  other.zip\n${checksum}  ${ARCHIVE}\n` };
  requests = [];
  const mirror = createServer((request, response) => {
    requests.push(request.url);
    const body = release[request.url.replace('/v1.9.1/', '')];
    response.writeHead(body ? 200 : 404).end(body);
  });

  programs = newFolder();
  for (const name of ['tar', 'gzip']) {
    symlinkSync(execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim(), join(programs, name));
  }
  const url = `http://127.0.0.1:${await listen(mirror)}`;
  Object.assign(process.env, {
    PATH: programs,
    XDG_CACHE_HOME: newFolder(),
    TERCET_TEMPORAL_PATH: '',
    TERCET_TEMPORAL_MIRROR: url,
    TERCET_CONDA_FORGE_MIRROR: `${url}/conda-forge/`,
  });
});
afterEach(cleanUp);

test('the setting comes before PATH, and PATH before fetching', async () => {
  const onPath = writeProgram(programs, 'temporal', '');
  expect(await temporalProgram()).toBe(onPath);
  process.env.TERCET_TEMPORAL_PATH = writeProgram(newFolder(), 'mine', '');
  expect(await temporalProgram()).toBe(process.env.TERCET_TEMPORAL_PATH);
  process.env.TERCET_TEMPORAL_PATH = programs;
  await expect(temporalProgram()).rejects.toThrow(/TERCET_TEMPORAL_PATH names .* not a program/);
  expect(requests).toEqual([]);
});

test('the release is announced, fetched once for all who ask, and kept', async () => {
  const notices = [];
  const ask = () => temporalProgram((notice) => notices.push(notice));
  const [program, same] = await Promise.all([ask(), ask()]);
  expect([same, await ask()]).toEqual([program, program]);
  expect(readFileSync(program, 'utf8')).toContain('echo fetched');
  expect(requests).toEqual(['/v1.9.1/checksums.txt', `/v1.9.1/${ARCHIVE}`]);
  expect(notices).toEqual([expect.stringContaining(ARCHIVE), expect.stringContaining(program)]);
});

test("without the release, an installed conda fetches conda-forge's build, which is kept", async () => {
  release = {};
  const path = 'PATH=/usr/bin:/bin';
  writeProgram(
    programs,
    'mamba',
    `${path}; [ "$1" = create ] || exit 0; mkdir -p "$5/bin"; echo "$@" > "$5/bin/temporal"`,
  );
  const [program, same] = await Promise.all([temporalProgram(), temporalProgram()]);
  expect(readFileSync(program, 'utf8')).toContain('--override-channels --channel conda-forge temporalio-cli=1.7.0');
  expect([same, await temporalProgram()]).toEqual([program, program]);
  expect(requests).toHaveLength(1);
  expect(readdirSync(join(process.env.XDG_CACHE_HOME, 'tercet'))).toEqual(['temporal-1.7.0']);
});

test('an archive that fails its checksum is refused, and nothing is kept', async () => {
  release[ARCHIVE] = 'damaged';
  await expect(temporalProgram()).rejects.toThrow(/official release: refused .*SHA-256/);
  expect(readdirSync(join(process.env.XDG_CACHE_HOME, 'tercet'))).toEqual([]);
});

(PINNED ? test : test.skip)("without a conda, conda-forge's file is downloaded and held to its checksum", async () => {
  release = { [`/conda-forge/${PINNED.path}`]: 'damaged' };
  await expect(temporalProgram()).rejects.toThrow(new RegExp(`conda-forge: refused .*, not ${PINNED.sha256}`));
  expect(readdirSync(join(process.env.XDG_CACHE_HOME, 'tercet'))).toEqual([]);
});

test('a conda package is unpacked with no other program than tar', async () => {
  const [content, folder] = [newFolder(), newFolder()];
  const program = randomBytes(100_000);
  mkdirSync(join(content, 'bin'));
  writeFileSync(join(content, 'bin/temporal'), program);
  const tar = execFileSync('tar', ['-cf', '-', 'bin/temporal'], { cwd: content });
  // A Zstandard frame with a window of 128 KB, whose one block is not compressed.
  const head = Buffer.from('28b52ffd0038000000', 'hex');
  head.writeUIntLE((tar.length << 3) | 1, 6, 3);
  await unpackConda(zipSync({ 'info-a.tar.zst': head, 'pkg-a.tar.zst': Buffer.concat([head, tar]) }), folder);
  expect(readFileSync(join(folder, 'bin/temporal')).equals(program)).toBe(true);
});

test('without any source, the error names each cause and the remedy', async () => {
  release = {};
  await expect(temporalProgram()).rejects.toMatchObject({
    kind: 'server',
    message: expect.stringMatching(
      /official release: HTTP 404; conda: not installed; conda-forge: (HTTP 404|no checksum).*TERCET_TEMPORAL_PATH/,
    ),
  });
});
