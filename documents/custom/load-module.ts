import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { DECORATOR_PLUGINS } from './decorators.ts';

/**
 * Loads a user's module, in JavaScript or TypeScript. The loader and the parser processes share it, so that a reader may
 * stand beside entities.
 */
export async function loadModule(path: string): Promise<Record<string, unknown>> {
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, {
    interopDefault: false,
    alias: packagesLentTo(path),
    // Its cache ignores these options, and may hold the same file as another tool loaded it.
    fsCache: false,
    transformOptions: { babel: { plugins: DECORATOR_PLUGINS } },
  });
  return jiti.import(path);
}

/** A module in a folder without packages gets tercet's own, and so works there as it is. */
function packagesLentTo(path: string): Record<string, string> {
  const { resolve } = createRequire(import.meta.url);
  const typeorm = resolve('typeorm');
  const ours = {
    zod: dirname(resolve('zod/package.json')),
    typeorm,
    'reflect-metadata': createRequire(typeorm).resolve('reflect-metadata'),
  };
  const isAbsent = (name: string): boolean =>
    !createRequire(path)
      .resolve.paths(name)
      ?.some((folder) => existsSync(join(folder, name)));
  return Object.fromEntries(Object.entries(ours).filter(([name]) => isAbsent(name)));
}
