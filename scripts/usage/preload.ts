import { createRequire } from 'node:module';

/**
 * Loads what a command is about to import. For hundreds of files `require` takes a fifth less time, since it waits for none.
 * No `import` may be under way.
 */
export function preload(path: string): void {
  if (process.features.require_module) createRequire(import.meta.url)(path);
}
