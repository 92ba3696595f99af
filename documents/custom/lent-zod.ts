import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The alias by which a module in a folder without packages gets tercet's Zod, and so works there as it is. */
export function zodFor(module: string): { zod?: string } {
  const folders = createRequire(module).resolve.paths('zod') ?? [];
  if (folders.some((folder) => existsSync(join(folder, 'zod')))) return {};
  return { zod: dirname(createRequire(import.meta.url).resolve('zod/package.json')) };
}
