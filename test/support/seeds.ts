import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';

/** Hands a file that a test has made to the fuzzer, when that is who runs the test. */
export function seed(name, content) {
  const folder = process.env.TERCET_FUZZ_SEEDS;
  if (folder && content.length > 0 && content.length < 60_000)
    writeFileSync(join(folder, hash('sha1', content) + extname(name)), content);
  return content;
}
