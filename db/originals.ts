import { hash } from 'node:crypto';
import type { NewDocument } from '../shared/documents.ts';
import type { Sql } from './database.ts';

const PAGE_BYTES = 4_000_000;
/** The driver gets bytes as hex, and holds several copies of that. */
const SLICE_BYTES = 2_000_000;

export function originalOf({ original, text }: NewDocument): { digest: string; bytes?: Uint8Array } | undefined {
  if (original?.digest) return { digest: original.digest };
  const bytes = original && (original.bytes ?? Buffer.from(text));
  return bytes && { digest: hash('sha256', bytes), bytes };
}

/** Stores documents' originals, a few megabytes to a statement, unless their content is there already. */
export class OriginalsWriter {
  private readonly page = new Map<string, Uint8Array>();
  private bytes = 0;

  /** @param job marks the copies that this job has added. */
  constructor(
    private readonly sql: Sql,
    private readonly job: number,
  ) {}

  /** Gives the original's digest. */
  async add(document: NewDocument): Promise<string | undefined> {
    const original = originalOf(document);
    if (original?.bytes) await this.put(original.digest, original.bytes);
    return original?.digest;
  }

  async put(digest: string, bytes: Uint8Array): Promise<void> {
    this.page.set(digest, bytes);
    this.bytes += bytes.length + digest.length;
    if (this.bytes >= PAGE_BYTES) await this.flush();
  }

  async flush(): Promise<void> {
    if (this.page.size === 0) return;
    const all = [...this.page.values()];
    // As one binary parameter: in an array, each byte would travel as two.
    await this.sql.query(INSERT, [
      this.job,
      [...this.page.keys()],
      all.map(({ length }) => length),
      all.length === 1 ? all[0] : Buffer.concat(all),
    ]);
    this.page.clear();
    this.bytes = 0;
  }
}

const INSERT = `
  INSERT INTO tercet.originals (digest, job, bytes)
  SELECT digest, $1, substring($4::bytea FROM (ending - size + 1)::integer FOR size) FROM (
    SELECT digest, size, sum(size) OVER (ORDER BY place) AS ending
    FROM unnest($2::text[], $3::integer[]) WITH ORDINALITY AS given (digest, size, place)) AS placed
  WHERE (SELECT true FROM tercet.originals WHERE digest = placed.digest LIMIT 1) IS NULL`;

/** Drops a job's copies of what a job that was written at the same time has stored too. */
export async function dropRepeatedOriginals(sql: Sql, job: number): Promise<void> {
  await sql.query(
    `DELETE FROM tercet.originals AS own USING tercet.documents
     WHERE EXISTS (SELECT FROM tercet.jobs WHERE key <> $1 AND registered_at >= now())
       AND documents.job = $1 AND own.digest = original AND own.job = $1
       AND EXISTS (SELECT FROM tercet.originals WHERE digest = own.digest AND job <> $1)`,
    [job],
  );
}

/** Deletes these originals, but for those of a present version, or of one whose job is still there. */
export async function dropUnusedOriginals(sql: Sql, digests: string[]): Promise<void> {
  await sql.query(
    `DELETE FROM tercet.originals WHERE digest = ANY ($1) AND NOT EXISTS (
       SELECT FROM tercet.versions WHERE original = digest AND (is_current OR job IS NOT NULL))`,
    [digests],
  );
}

export async function readOriginal(sql: Sql, digest: string): Promise<Buffer | undefined> {
  const text = `SELECT octet_length(bytes) AS size, substring(bytes FROM $2 + 1 FOR ${SLICE_BYTES}) AS slice
    FROM tercet.originals WHERE digest = $1 LIMIT 1`;
  let whole: Buffer | undefined;
  for (let offset = 0; !whole || offset < whole.length; offset += SLICE_BYTES) {
    const [found] = await sql.query<{ size: number; slice: Buffer }>(text, [digest, offset]);
    if (!found) return undefined;
    whole ??= Buffer.allocUnsafe(found.size);
    found.slice.copy(whole, offset);
  }
  return whole;
}
