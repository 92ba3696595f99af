import { createRequire } from 'node:module';

/** Whether a package that users install themselves can be imported from that file. */
export function isInstalled(name: string, file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve(name));
  } catch {
    return false;
  }
}
