import { loadModule } from '../documents/custom/load-module.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import { guardedLoad } from './guard.ts';

/** Loads a user's module, and keeps it from ending this process. */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  try {
    return await guardedLoad(path, () => loadModule(path));
  } catch (error) {
    const [cause] = messageOf(error).split('\nRequire stack:');
    throw new TercetError('usage', `Cannot load ${path}: ${cause}`, { cause: error });
  }
}
