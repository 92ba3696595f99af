import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/scripts/tercet.js');

/** These settings, and none of the keys or servers of whoever runs the tests. */
export function environmentWith(settings) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(OPENAI|ANTHROPIC|TEMPORAL|TERCET_(DATA|HOME))/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...settings };
}
