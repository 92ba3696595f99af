import type { NewDocument } from '../shared/documents.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { DocumentStatus } from '../shared/jobs/results.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Database, Sql } from './database.ts';
import { lockHolds } from './holds.ts';
import { type Arrival, insertDocuments } from './job-documents.ts';
import { lockOriginals, OriginalsWriter, originalOf } from './originals.ts';
import { endSupersededWaits, replaceCopies } from './superseded.ts';
import { LATEST_JOB, lockVersions, registerDocuments, STATUS } from './versions.ts';

/** What is known of a document's present version when it arrives again. */
export interface Known {
  status: DocumentStatus | 'rejected';
  /** The latest that took it, and what feeds that. */
  job: string | null;
  source: string | null;
  /** Of its file. */
  name: string | null;
}

export interface Offer {
  document: NewDocument;
  /** Whether it is to be worked on although its content is known. */
  retakes(known: Known): boolean;
  /** It is made from a stored original. So no backlog keeps it out, and it never undoes a newer version or a forget. */
  isRepeat?: boolean;
}

/** What has become of an offered document. */
export type Appended = { status: DocumentStatus; isTaken: boolean } | 'backlog' | 'being forgotten';

/** Nothing was written. */
export class JobIsSealed extends Error {}

interface Present extends Known {
  id: string;
  original: string | null;
  input: string | null;
  isForgotten: boolean;
}

/**
 * Adds documents with distinct ids to an open job, with their originals and versions, all or nothing.
 * @param mostPending new ones are refused while the job has so many to do.
 */
export function appendDocuments(
  database: Database,
  { key, pipeline }: JobDefinition,
  given: Offer[],
  mostPending: number,
): Promise<Appended[]> {
  const offers = given.map((offer) => ({ ...offer, original: originalOf(offer.document) }));

  async function judge(sql: Sql, room: number): Promise<Appended[]> {
    const ids = offers.map(({ document }) => document.id);
    const all = new Map((await sql.query<Present>(PRESENT, [pipeline.name, ids])).map((one) => [one.id, one]));
    let left = room;
    return offers.map(({ document, original, retakes, isRepeat }) => {
      const known = all.get(document.id);
      if (known ? known.isForgotten : isRepeat) return 'being forgotten';
      const input = document.input && stringifyJson(document.input);
      const isSame = known && original && known.original === original.digest && known.input === input;
      if (known && (isSame ? !retakes(known) : isRepeat)) {
        return { status: known.status === 'rejected' ? 'failed' : known.status, isTaken: false };
      }
      return isRepeat || left-- > 0 ? { status: document.status, isTaken: true } : 'backlog';
    });
  }
  const takenIn = (judged: Appended[]): typeof offers =>
    offers.filter((_, index) => typeof judged[index] === 'object' && judged[index].isTaken);

  return database.transaction(async (sql) => {
    const room = mostPending - (await pendingIn(sql, key));
    const foreseen = await judge(sql, room);
    const coming = takenIn(foreseen).flatMap(({ original }) => original ?? []);
    if (takenIn(foreseen).length === 0) return foreseen;
    // Large files take their time, so they are written before the locks that other arrivals wait for.
    await lockOriginals(
      sql,
      coming.map(({ digest }) => digest),
      'use',
    );
    const originals = new OriginalsWriter(sql, key, database.objects);
    for (const { digest, bytes } of coming) if (bytes) await originals.put(digest, bytes);
    await originals.flush();

    await lockHolds(sql, key);
    await lockVersions(sql, pipeline.name);
    // Another process may have taken the same document meanwhile. What was left out stays so, as it has no original.
    const judged = (await judge(sql, Infinity)).map((now, index) => {
      const before = foreseen[index] as Appended;
      return typeof before === 'object' && before.isTaken ? now : before;
    });
    const documents = takenIn(judged).map(({ document, original }) => ({
      ...document,
      original: original && { ...document.original, digest: original.digest },
    }));
    const ids = documents.map(({ id }) => id);
    await replaceCopies(sql, key, ids);
    const arrival = await makeRoom(sql, key, documents);
    await insertDocuments(sql, key, documents, { originals, arrival });
    await registerDocuments(sql, key, pipeline.name, false, arrival.first);
    await endSupersededWaits(sql, pipeline.name, ids);
    return judged;
  });
}

const PRESENT = `
  SELECT found.* FROM unnest($2::text[]) AS wanted (wanted_id), LATERAL (
    SELECT version.id, version.original, version.input::text, ${STATUS} AS status, jobs.id AS job, jobs.source, version.name,
      coalesce(document.is_forgotten, false) AS "isForgotten"
    FROM tercet.versions AS version ${LATEST_JOB} WHERE version.pipeline = $1 AND version.id = wanted_id AND is_current LIMIT 1) AS found`;

async function pendingIn(sql: Sql, job: number): Promise<number> {
  const text = 'SELECT total - done - failed - waiting AS pending FROM tercet.jobs WHERE key = $1 AND is_open';
  const [open] = await sql.query<{ pending: number }>(text, [job]);
  if (!open) throw new JobIsSealed();
  return open.pending;
}

async function makeRoom(sql: Sql, job: number, documents: NewDocument[]): Promise<Arrival> {
  const count = (wanted: string): number => documents.filter(({ status }) => status === wanted).length;
  const [arrival] = await sql.query<Arrival>(
    `UPDATE tercet.jobs SET total = total + $2, done = done + $3, failed = failed + $4, is_announced = false
     WHERE key = $1 AND is_open RETURNING total - $2 AS first, to_json(clock_timestamp()) AS "takenAt"`,
    [job, documents.length, count('skipped'), count('failed')],
  );
  if (!arrival) throw new JobIsSealed();
  return arrival;
}
