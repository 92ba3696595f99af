import { statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { TercetError } from '../../shared/errors.ts';
import { unreadable } from './files.ts';

/** Hidden files are left out too. */
const NEVER_DOCUMENTS = ['**/node_modules/**', '**/~$*', '**/*~', '**/Thumbs.db', '**/desktop.ini', '**/__MACOSX/**'];

/**
 * The files that inputs name, each once, by its path from the working folder. `-` stays as it is.
 * @param own files such as the pipeline and the output, which a folder or a glob must not bring in.
 */
export async function findFiles(inputs: string[], own: string[] = []): Promise<string[]> {
  const left = new Set(own.map(idOf));
  const files = new Set<string>();
  for (const input of inputs) {
    const found = input === '-' ? [input] : await filesIn(input, left);
    for (const file of found) files.add(file);
  }
  return [...files];
}

async function filesIn(input: string, left: Set<string>): Promise<string[]> {
  const kind = kindOf(input);
  if (kind === 'file') return [idOf(input)];
  const { glob, isDynamicPattern } = await import('tinyglobby');
  if (kind === 'missing' && !isDynamicPattern(input)) throw unreadable(input, { code: 'ENOENT' });
  const [pattern, cwd] = kind === 'folder' ? ['**', input] : [input, '.'];
  const found = await glob(pattern, { cwd, absolute: true, ignore: NEVER_DOCUMENTS, caseSensitiveMatch: false });
  const files = found.map(idOf).filter((file) => !left.has(file));
  if (files.length === 0) throw new TercetError('usage', `No files were found in ${input}. Check the path.`);
  return files.sort(new Intl.Collator('en', { numeric: true }).compare);
}

function kindOf(path: string): 'file' | 'folder' | 'missing' {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return !stats ? 'missing' : stats.isDirectory() ? 'folder' : 'file';
  } catch (error) {
    throw unreadable(path, error);
  }
}

function idOf(path: string): string {
  const id = relative('', resolve(path)).replaceAll(sep, '/');
  return id === '-' ? './-' : id;
}
