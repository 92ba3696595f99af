import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { TercetError } from '../../shared/errors.ts';

const VERSION = '1.9.1';

/** The path of Temporal's command-line program: the one named, or on PATH, or in the cache, or else fetched. */
export async function temporalProgram(onNotice: (message: string) => void = () => {}): Promise<string> {
  const { TERCET_TEMPORAL_PATH: named, PATH = '', XDG_CACHE_HOME } = process.env;
  if (named) {
    if (isProgram(named)) return resolve(named);
    throw new TercetError(
      'server',
      `TERCET_TEMPORAL_PATH names ${named}, which is not a program that can be run: correct it, or unset it.`,
    );
  }

  const cached = resolve(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tercet', `temporal-${VERSION}`);
  const onPath = PATH.split(delimiter).map((folder) => join(folder, 'temporal'));
  const found = [...onPath.filter(isAbsolute), cached].find(isProgram);
  if (found) return found;

  const { installTemporal } = await import('./temporal-install.ts');
  await installTemporal(VERSION, cached, onNotice);
  return cached;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
