import { rmSync, statfsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';

const LARGEST_DISK = 2 ** 31;
const TABLES = ['tercet.calls', 'tercet.stage_results', 'tercet.documents', 'tercet.deliveries', 'invoice_line'];

/** Really fills the small file system that both servers write to. */
export function realDisk(home) {
  const { blocks, bsize } = statfsSync(home);
  if (blocks * bsize > LARGEST_DISK)
    throw new Error('--disk gets filled, so it must be a file system of at most 2 GB.');
  const ballast = join(home, 'ballast');
  return {
    async fill() {
      for (const size of [2 ** 24, 2 ** 18, 4096]) {
        const zeros = Buffer.alloc(size);
        while (await appendFile(ballast, zeros).then(() => true, isFull));
      }
    },
    free: () => rmSync(ballast, { force: true }),
  };
}

function isFull(error) {
  if (error.code !== 'ENOSPC') throw error;
  return false;
}

/** Has PostgreSQL refuse new rows as it does on a full disk, where no file system can be spared. */
export async function pretendedDisk(sql) {
  const triggers = TABLES.map(
    (table) => `CREATE TRIGGER full_disk BEFORE INSERT ON ${table} EXECUTE FUNCTION refuse_if_full();`,
  );
  await sql(`CREATE TABLE disk AS SELECT false AS is_full;
    CREATE FUNCTION refuse_if_full() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF (SELECT is_full FROM public.disk) THEN RAISE disk_full USING MESSAGE = 'No space left on device'; END IF;
      RETURN NULL;
    END $$; ${triggers.join(' ')}`);
  return { fill: () => sql('UPDATE disk SET is_full = true'), free: () => sql('UPDATE disk SET is_full = false') };
}
