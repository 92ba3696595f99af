import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { TercetError } from '../shared/errors.ts';

/**
 * Tells at the start what would otherwise fail at the end. No file, or `-`, means standard output.
 * @param read what the command reads. Those that are paths must not be written over.
 */
export async function checkWritable(file: string | undefined, read: readonly unknown[] = []): Promise<void> {
  if (!file || file === '-') return;
  const existing = await stat(file).catch(() => undefined);
  if (existing?.isDirectory()) throw new TercetError('usage', `Cannot write ${file}: it is a folder. Name a file.`);
  if (existing && !existing.isFile()) return;
  for (const path of existing ? read : []) {
    const other = typeof path === 'string' ? await stat(path).catch(() => undefined) : undefined;
    if (other?.ino === existing?.ino && other?.dev === existing?.dev) {
      throw new TercetError('usage', `Cannot write ${file}: this command reads it. Name another file.`);
    }
  }
  await access(dirname(file), constants.W_OK).catch(() => {
    throw new TercetError('usage', `Cannot write ${file}: its folder is missing or read-only.`);
  });
}
