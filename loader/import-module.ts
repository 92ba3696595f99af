import { zodFor } from '../documents/custom/lent-zod.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import { entityLoaderOptions } from './entities/loader-options.ts';
import { guardedLoad } from './guard.ts';

/** Loads a user's module, in JavaScript or TypeScript. */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  const { createJiti } = await import('jiti');
  const { alias, ...options } = entityLoaderOptions(path);
  const jiti = createJiti(import.meta.url, { interopDefault: false, ...options, alias: { ...alias, ...zodFor(path) } });
  try {
    return await guardedLoad(path, () => jiti.import<Record<string, unknown>>(path));
  } catch (error) {
    const [cause] = messageOf(error).split('\nRequire stack:');
    throw new TercetError('usage', `Cannot load ${path}: ${cause}`, { cause: error });
  }
}
