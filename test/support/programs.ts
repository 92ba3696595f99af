import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/scripts/tercet.js');

/** These settings, and none of the keys or servers of whoever runs the tests. */
export function environmentWith(settings) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(OPENAI|ANTHROPIC|GEMINI|GOOGLE|AZURE|AWS|TEMPORAL|TERCET_(DATA|HOME)|npm_command)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...settings };
}

/** A program that runs for seconds never wins back what optimising its code and sweeping a small heap cost. */
export const SHORT_LIVED = ['--max-opt=1', '--min-semi-space-size=16'];
