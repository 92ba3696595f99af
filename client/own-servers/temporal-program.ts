import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { TercetError } from '../../shared/errors.ts';
import { CONDA_VERSION, cachedProgram, VERSION } from './temporal-versions.ts';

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

  const cache = resolve(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tercet');
  const onPath = PATH.split(delimiter).map((folder) => join(folder, 'temporal'));
  const candidates = [...onPath.filter(isAbsolute), cachedProgram(cache, VERSION), cachedProgram(cache, CONDA_VERSION)];
  const found = candidates.find(isProgram);
  if (found) return found;

  const { installTemporal } = await import('./temporal-install.ts');
  return installTemporal(cache, onNotice);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
