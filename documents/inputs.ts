import { statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { codeOf, TercetError } from '../shared/errors.ts';
import { compareText, someOf } from '../shared/lists.ts';
import { unreadable } from './files.ts';
import { type Entry, entriesOf } from './folder.ts';

export interface InputFile extends Pick<Entry, 'rawPath' | 'fault'> {
  /** Its path from the working folder, or `-`. */
  path: string;
  /** By its own name, and not by a folder or a glob. */
  isNamed: boolean;
}

const MOST_NAMED = 3;
/** What tercet and version control keep beside the documents goes without saying. */
const HOUSEKEEPING = /(?:^|\/)\.(?:tercet|git|gitkeep|gitignore|env)$/;

export class NoFiles extends TercetError {
  constructor(input: string) {
    super('usage', `No files were found in ${input}. Check the path.`);
  }
}

/**
 * The files that inputs name, each once.
 * @param own files such as the pipeline and the output, which a folder or a glob must not bring in.
 */
export async function findFiles(
  inputs: readonly string[],
  own: string[],
  onNotice?: (message: string) => void,
): Promise<InputFile[]> {
  const left = new Set(own.map(idOf));
  const files = new Map<string, InputFile>();
  for (const input of inputs) {
    const isNamed = input === '-' || kindOf(input) === 'file';
    const found = isNamed
      ? [{ path: input === '-' ? input : idOf(input), isNamed }]
      : await filesIn(input, left, onNotice);
    for (const file of found) if (isNamed || !files.has(file.path)) files.set(file.path, file);
  }
  return [...files.values()];
}

async function filesIn(input: string, left: Set<string>, onNotice?: (message: string) => void): Promise<InputFile[]> {
  const { cwd, pattern } = splitAtFolder(input);
  const entries = await matching(input, cwd, pattern);
  const folder = idOf(cwd);
  const files = entries
    .filter(({ isLeftOut }) => !isLeftOut)
    .map(({ name, ...entry }) => ({
      ...entry,
      path: /^$|^\.\.(\/|$)/.test(folder) ? idOf(`${cwd}/${name}`) : `${folder}/${name}`,
      isNamed: false,
    }))
    .filter(({ path }) => !left.has(path));
  const leftOut = entries.flatMap(({ name, isLeftOut }) => (isLeftOut && !HOUSEKEEPING.test(name) ? name : []));
  if (leftOut.length > 0) {
    onNotice?.(`Left out of ${input} as hidden, lock or backup files: ${someOf(leftOut, MOST_NAMED)}.`);
  }
  if (files.length === 0) throw new NoFiles(input);
  const { compare } = new Intl.Collator('en', { numeric: true });
  // The plain order settles names that the collator takes for equal, such as 1 and 01.
  return files.sort((one, other) => compare(one.path, other.path) || compareText(one.path, other.path));
}

async function matching(input: string, folder: string, pattern: string): Promise<Entry[]> {
  const list = (depth: number, wantsHidden: boolean): Entry[] => {
    try {
      return entriesOf(folder, depth, wantsHidden);
    } catch (error) {
      throw unreadable(folder, error);
    }
  };
  if (pattern === '**') return list(Infinity, false);
  const { default: picomatch } = await import('picomatch');
  if (!picomatch.scan(pattern).isGlob) {
    const misspelled = new Error('its name is not UTF-8, or it does not exist. Name the folder that it is in');
    throw unreadable(input, pattern.includes('\uFFFD') ? misspelled : { code: 'ENOENT' });
  }
  const matches = picomatch(pattern, { flags: 'is' });
  const levels = pattern.split('/');
  const entries = list(pattern.includes('**') ? Infinity : levels.length, /(?:^|[/{,])\./.test(pattern));
  // A folder that cannot be listed may hold matches.
  const mayHoldMatches = ({ name, fault }: Entry): boolean =>
    codeOf(fault) === 'EACCES' && (pattern.includes('**') || name.split('/').length < levels.length);
  return entries.filter((entry) => matches(entry.name) || mayHoldMatches(entry));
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
