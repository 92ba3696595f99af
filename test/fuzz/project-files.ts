import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../support/programs.ts';

/** The files under one of the project's folders, in an order that is the same everywhere. */
export function filesUnder(folder: string, pattern = /./): { name: string; bytes: Buffer }[] {
  const root = resolve(ROOT, folder);
  return (readdirSync(root, { recursive: true }) as string[])
    .filter((name) => pattern.test(name) && !/(^|\/)\./.test(name) && statSync(join(root, name)).isFile())
    .sort()
    .map((name) => ({ name, bytes: readFileSync(join(root, name)) }));
}

/** What a pattern finds in the files of some folders, each once. */
export function foundIn(folders: string[], pattern: RegExp): string[] {
  const texts = folders.flatMap((folder) => filesUnder(folder, /\.(ts|md)$/).map(({ bytes }) => `${bytes}`));
  return [...new Set(texts.flatMap((text) => [...text.matchAll(pattern)].map((match) => match[1])))];
}
