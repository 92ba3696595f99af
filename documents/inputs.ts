import { statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { codeOf, TercetError } from '../shared/errors.ts';
import { unreadable } from './files.ts';

export interface InputFile {
  /** Its path from the working folder, or `-`. */
  path: string;
  /** By its own name, and not by a folder or a glob. */
  isNamed: boolean;
}

/** Hidden files are left out too. */
const NEVER_DOCUMENTS = [
  '**/{node_modules,__MACOSX}/**',
  '**/{Thumbs.db,desktop.ini,~$*,*~,#*#,*:Zone.Identifier}',
  '**/*.{bak,lock,lck,laccdb}',
];

/**
 * The files that inputs name, each once.
 * @param own files such as the pipeline and the output, which a folder or a glob must not bring in.
 */
export async function findFiles(inputs: readonly string[], own: string[]): Promise<InputFile[]> {
  const left = new Set(own.map(idOf));
  const files = new Map<string, InputFile>();
  for (const input of inputs) {
    const isNamed = input === '-' || kindOf(input) === 'file';
    const paths = input === '-' ? [input] : isNamed ? [idOf(input)] : await filesIn(input, left);
    for (const path of paths) if (isNamed || !files.has(path)) files.set(path, { path, isNamed });
  }
  return [...files.values()];
}

async function filesIn(input: string, left: Set<string>): Promise<string[]> {
  const { glob, isDynamicPattern } = await import('tinyglobby');
  const { cwd, pattern } = splitAtFolder(input);
  if (!isDynamicPattern(pattern)) throw unreadable(input, { code: 'ENOENT' });
  const found = await glob(pattern, { cwd, absolute: true, ignore: NEVER_DOCUMENTS, caseSensitiveMatch: false });
  const files = found.map(idOf).filter((file) => !left.has(file));
  if (files.length === 0) throw new TercetError('usage', `No files were found in ${input}. Check the path.`);
  // The plain sort settles names that the collator takes for equal, such as 1 and 01.
  return files.sort().sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** The folders that exist are taken as they are written, so that `Scans (2024)/*.pdf` needs no escapes. */
function splitAtFolder(input: string): { cwd: string; pattern: string } {
  const names = input.replaceAll(sep, '/').split('/');
  for (let count = names.length; count > 0; count--) {
    const cwd = `${names.slice(0, count).join('/')}/`;
    if (input !== '' && kindOf(cwd) === 'folder') return { cwd, pattern: names.slice(count).join('/') || '**' };
  }
  return { cwd: '.', pattern: input };
}

function kindOf(path: string): 'file' | 'folder' | 'missing' {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return !stats ? 'missing' : stats.isDirectory() ? 'folder' : 'file';
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return 'missing';
    throw unreadable(path, error);
  }
}

function idOf(path: string): string {
  const id = relative('', resolve(path)).replaceAll(sep, '/');
  return id === '-' ? './-' : id;
}
