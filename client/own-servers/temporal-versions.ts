import { join } from 'node:path';

/** Of Temporal's CLI. The wheel's checksums in temporal-sources.ts change with it. */
export const VERSION = '1.9.1';
/** conda-forge lags behind. Both versions have the same tables, so either opens the other's file. */
export const CONDA_VERSION = '1.7.0';

export function cachedProgram(cache: string, version: string): string {
  return join(cache, `temporal-${version}`);
}
