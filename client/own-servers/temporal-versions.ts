import { join } from 'node:path';

/** Of Temporal's CLI. */
export const VERSION = '1.9.1';
/** conda-forge lags behind. Both versions have the same tables, so either opens the other's file. */
export const CONDA_VERSION = '1.7.0';

/** The files of `CONDA_VERSION` in conda-forge's channel, by platform. */
export const CONDA_PACKAGES: Record<string, { path: string; sha256: string }> = {
  'linux-x64': {
    path: 'linux-64/temporalio-cli-1.7.0-h643be8f_0.conda',
    sha256: 'e9f74c86435a94c29c3dd4118c68743d0e6ab871fb58a1413899a79a3b97eb72',
  },
};

export function cachedProgram(cache: string, version: string): string {
  return join(cache, `temporal-${version}`);
}
