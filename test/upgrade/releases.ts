import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { ROOT } from '../support/programs.ts';

const FOLDER = join(ROOT, 'test/upgrade/releases');

export const RELEASES = readdirSync(FOLDER);

export const savedBy = (release, file) => JSON.parse(readFileSync(join(FOLDER, release, file), 'utf8'));

/** A user's project with its `.tercet` folder, as the release left it. */
export function unpack(release, folder) {
  const input = brotliDecompressSync(readFileSync(join(FOLDER, release, 'folder.tar.br')));
  execFileSync('tar', ['-x', '--no-same-owner', '-C', folder], { input });
}
