import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { environmentFor } from '../environment.ts';
import type { Servers } from '../servers.ts';

/**
 * Where the file of the pipeline `name` is now. A job knows only its whole path, so once the project's folder has
 * moved, the longest end of that path is sought under the folders that the project may be in.
 * @returns the stored path if the file is still there, or is nowhere.
 */
export async function currentPathOf(servers: Servers, name: string, stored: string): Promise<string> {
  if (isThere(stored)) return stored;
  const folders = new Set([dirname(servers.home), ...ownFoldersFrom(resolve())]);
  const parts = stored.split(sep);
  for (let start = 1; start < parts.length; start++) {
    for (const folder of folders) {
      const path = join(folder, ...parts.slice(start));
      if (isThere(path) && (await nameIn(servers, path)) === name) return path;
    }
  }
  return stored;
}

/** A module may be named with its export. */
export function isThere(path: string): boolean {
  return existsSync(path.replace(/(\.[cm]?[jt]s)#.+$/i, '$1'));
}

/** The folder, and those around it as far as only this user can have put files there. */
function ownFoldersFrom(folder: string): string[] {
  const parent = dirname(folder);
  const { uid, mode } = statSync(parent);
  const isOwn = parent !== folder && uid === process.getuid?.() && (mode & 0o002) === 0;
  return [folder, ...(isOwn ? ownFoldersFrom(parent) : [])];
}

async function nameIn(servers: Servers, path: string): Promise<unknown> {
  const { readPipeline } = await import('../../loader/read.ts');
  const written = await readPipeline(path, await environmentFor(servers, path)).catch(() => undefined);
  return Object(written?.value).name;
}
