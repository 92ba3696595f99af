import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { decode } from './encoding.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'it does not exist. Check the path',
  ENOTDIR: 'it does not exist. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission was denied. Check its owner and mode',
};

export async function readText(path: string): Promise<string> {
  try {
    return (await decode(await readFile(path))).text;
  } catch (error) {
    throw unreadable(path, error);
  }
}

export function unreadable(path: string, error: unknown): TercetError {
  const cause = CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
  return new TercetError('usage', `Cannot read ${path}: ${cause.replace(/(?<![.?])$/, '.')}`, { cause: error });
}
