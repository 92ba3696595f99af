import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { TercetError } from '../shared/errors.ts';

/** Tells at the start what would otherwise fail at the end. No file, or `-`, means standard output. */
export async function checkWritable(file: string | undefined): Promise<void> {
  if (!file || file === '-') return;
  const existing = await stat(file).catch(() => undefined);
  if (existing?.isDirectory()) throw new TercetError('usage', `Cannot write ${file}: it is a folder. Name a file.`);
  if (existing && !existing.isFile()) return;
  await access(dirname(file), constants.W_OK).catch(() => {
    throw new TercetError('usage', `Cannot write ${file}: its folder is missing or read-only.`);
  });
}
