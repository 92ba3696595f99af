import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives this run a home of its own for the servers of servers.ts. */
export default function setup() {
  process.env.TERCET_TEST_HOME = mkdtempSync(join(tmpdir(), 'tercet-test-'));
}
