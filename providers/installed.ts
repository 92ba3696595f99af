import { createRequire } from 'node:module';

/** Whether a package that users install themselves is there. */
export function isInstalled(name: string): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve(name));
  } catch {
    return false;
  }
}
