import { hash } from 'node:crypto';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import type { Database, Sql } from './database.ts';
import { type ObjectStore, ORIGINALS_URL } from './object-store.ts';
import { WriteBehind } from './write-behind.ts';

const OBJECTS_AT_ONCE = 16;
/** Of a row of `originals`, which has either its bytes, or their number if they are in the object store. */
export const SIZE = 'coalesce(object_bytes, octet_length(bytes))';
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
  /** For all writes on its connection, which takes one statement at a time. */
  readonly writes = new WriteBehind();
  private page = new Map<string, Uint8Array>();
  private bytes = 0;

  /** @param job marks the copies that this job has added. */
  constructor(
    private readonly sql: Sql,
    private readonly job: number,
    private readonly objects: ObjectStore | undefined,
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
    // Two large files are not held at once.
    if (this.bytes >= PAGE_BYTES) await (bytes.length < PAGE_BYTES ? this.startWriting() : this.flush());
  }

  async flush(): Promise<void> {
    if (this.page.size > 0) await this.startWriting();
    await this.writes.ended();
  }

  private startWriting(): Promise<void> {
    const { page, objects } = this;
    [this.page, this.bytes] = [new Map(), 0];
    return this.writes.start(() => (objects ? this.writeObjects(page, objects) : this.writeRows(page)));
  }

  private async writeObjects(page: Map<string, Uint8Array>, objects: ObjectStore): Promise<void> {
    const text = 'SELECT digest FROM tercet.originals WHERE digest = ANY ($1)';
    for (const { digest } of await this.sql.query<{ digest: string }>(text, [[...page.keys()]])) page.delete(digest);
    await fewAtOnce([...page], ([digest, bytes]) => objects.put(digest, bytes));
    await this.sql.query(
      'INSERT INTO tercet.originals (job, digest, object_bytes) SELECT $1, * FROM unnest($2::text[], $3::integer[])',
      [this.job, [...page.keys()], [...page.values()].map(({ length }) => length)],
    );
  }

  private async writeRows(page: Map<string, Uint8Array>): Promise<void> {
    const all = [...page.values()];
    // As one binary parameter: in an array, each byte would travel as two.
    await this.sql.query(INSERT, [
      this.job,
      [...page.keys()],
      all.map(({ length }) => length),
      all.length === 1 ? all[0] : Buffer.concat(all),
    ]);
  }
}

async function fewAtOnce<Item>(items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
  for (let first = 0; first < items.length; first += OBJECTS_AT_ONCE) {
    await Promise.all(items.slice(first, first + OBJECTS_AT_ONCE).map(work));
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

/**
 * Keeps originals from being deleted while a new document comes to rely on them, and the reverse, until the transaction ends.
 * It must be its first lock. Digests share 256 locks, so that any number of them can be held.
 */
export async function lockOriginals(sql: Sql, digests: string[], purpose: 'use' | 'delete'): Promise<void> {
  const names = [...new Set(digests.map((digest) => `tercet originals ${digest.slice(0, 2)}`))].sort();
  const take = purpose === 'use' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock';
  await sql.query(`SELECT ${take}(hashtextextended(name, 0)) FROM unnest($1::text[]) AS name`, [names]);
}

/**
 * Deletes these originals, but for those of a present version, or of one whose job is still there. Call it within a
 * transaction, so that a row stays if its object could not be deleted.
 */
export async function dropUnusedOriginals(
  sql: Sql,
  objects: ObjectStore | undefined,
  digests: string[],
): Promise<void> {
  await lockOriginals(sql, digests, 'delete');
  const dropped = await sql.query<{ digest: string; isObject: boolean }>(
    `DELETE FROM tercet.originals WHERE digest = ANY ($1) AND NOT EXISTS (
       SELECT FROM tercet.versions WHERE original = digest AND (is_current OR job IS NOT NULL) AND NOT is_erased)
     RETURNING digest, bytes IS NULL AS "isObject"`,
    [digests],
  );
  await fewAtOnce(
    dropped.filter(({ isObject }) => isObject),
    ({ digest }) => required(objects).delete(digest),
  );
}

function required(objects: ObjectStore | undefined): ObjectStore {
  if (objects) return objects;
  throw new TercetError('usage', `An original is in an object store. Set ${ORIGINALS_URL} as it was when it came.`);
}

export async function readOriginal(database: Database, digest: string): Promise<Buffer | undefined> {
  const text = `SELECT octet_length(bytes) AS size, substring(bytes FROM $2 + 1 FOR ${SLICE_BYTES}) AS slice
    FROM tercet.originals WHERE digest = $1 LIMIT 1`;
  let whole: Buffer | undefined;
  for (let offset = 0; !whole || offset < whole.length; offset += SLICE_BYTES) {
    const [found] = await database.query<{ size: number | null; slice: Buffer }>(text, [digest, offset]);
    if (!found) return undefined;
    if (found.size === null) return required(database.objects).get(digest);
    whole ??= Buffer.allocUnsafe(found.size);
    found.slice.copy(whole, offset);
  }
  return whole;
}
