import { existsSync, mkdtempSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const IN_MEMORY = '/dev/shm';
const ROOM_BYTES = 16e9;

/** Gives this run a home of its own for the servers of servers.ts. On a disk, its hundreds of databases take a minute to delete. */
export default function setup() {
  const { bavail = 0, bsize = 0 } = existsSync(IN_MEMORY) ? statfsSync(IN_MEMORY) : {};
  process.env.TERCET_TEST_HOME = mkdtempSync(join(bavail * bsize > ROOM_BYTES ? IN_MEMORY : tmpdir(), 'tercet-test-'));
}
