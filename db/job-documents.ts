import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import type { Range } from '../shared/jobs/job.ts';
import { LARGEST_SHARD } from '../shared/jobs/plan.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { sumOf } from '../shared/lists.ts';
import { asksForReview, isAskingStage, type Stage } from '../shared/pipeline/stages.ts';
import { type OpenDocument, readsOf, readsScope } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import type { OriginalsWriter } from './originals.ts';
import { WriteBehind } from './write-behind.ts';

/** Those of some positions in the job `$1` about which nothing may be written any more. */
export const forgottenAmong = (positions: string): string =>
  `ARRAY(SELECT position FROM tercet.documents WHERE job = $1 AND is_forgotten AND position = ANY (${positions}))`;

/** Where in an open job documents go, and when it took them. */
export interface Arrival {
  first: number;
  takenAt: string;
}

/** The most that is written or held at once. One larger document makes a page of its own. */
const PAGE = { inserted: 1000, read: LARGEST_SHARD.most, bytes: 4_000_000 };

/** @param originals is left out for an evaluation, whose cases are not the pipeline's documents. */
export async function insertDocuments(
  sql: Sql,
  job: number,
  documents: Iterable<NewDocument> | AsyncIterable<NewDocument>,
  { note, originals, arrival }: { note?: (content: string) => void; originals?: OriginalsWriter; arrival?: Arrival },
): Promise<void> {
  let page: (Omit<NewDocument, 'original'> & { position: number })[] = [];
  let sources: { digest?: string; name?: string; stamp?: string }[] = [];
  let [position, bytes] = [arrival?.first ?? 0, 0];
  const writes = originals?.writes ?? new WriteBehind();
  const flush = async (): Promise<void> => {
    // These rows go into the job's fingerprint, so their text and the pages' bounds must stay as they are.
    const rows = stringifyJson(page.map(({ place, ...stored }) => stored));
    note?.(rows);
    const columns = (['digest', 'name', 'stamp'] as const).map((key) => sources.map((source) => source[key] ?? null));
    const written = page;
    [page, sources, bytes] = [[], [], 0];
    await writes.start(async () =>
      refuseRepeated(written, await sql.query(INSERT, [job, rows, ...columns, arrival?.takenAt])),
    );
  };
  try {
    for await (const whole of documents) {
      const { original, ...document } = whole;
      page.push({ position: position++, ...document });
      sources.push({ digest: await originals?.add(whole), name: original?.name, stamp: original?.stamp });
      bytes += document.text.length + sumOf(document.attachments ?? [], ({ base64 }) => base64.length);
      if (page.length >= PAGE.inserted || bytes >= PAGE.bytes) await flush();
    }
    await flush();
    await originals?.flush();
  } finally {
    // Also after a fault in the input, so that no write outlives the transaction.
    await writes.ended();
  }
}

const INSERT = `
  INSERT INTO tercet.documents (job, position, id, text, input, parts, attachments, warnings, status, error, reading, original, name, stamp, is_unread, taken_at)
  SELECT $1, *, reading IS NOT NULL, $6::timestamptz FROM ROWS FROM (
    json_to_recordset($2) AS (position integer, id text, text text, input json, parts json, attachments json, warnings json,
      status text, error json, reading text),
    unnest($3::text[]), unnest($4::text[]), unnest($5::text[]))
  ON CONFLICT (id, job, replaced) DO NOTHING RETURNING position`;

function refuseRepeated(page: (NewDocument & { position: number })[], inserted: { position: number }[]): void {
  if (inserted.length === page.length) return;
  const kept = new Set(inserted.map(({ position }) => position));
  const repeated = page.find(({ position }) => !kept.has(position));
  const second = repeated?.place ? `, the second at ${repeated.place}` : '';
  throw new TercetError(
    'usage',
    `Two documents have the id "${repeated?.id}"${second}. Give each its own: it names its rows.`,
  );
}

export interface Selection extends Range {
  /** Only these, wherever they are: a batch's reply is kept also for a document that has been held or replaced meanwhile. */
  positions?: number[];
  /** Only those that have passed all these stages. */
  after?: string[];
  /** With `after`: but for these. */
  except?: ReadonlySet<number>;
  /** Some may have been sent back by a validation, and are then left out until they have caught up. */
  mayBeBehind?: boolean;
}

const hasPassed = (stages: string): string => `NOT is_unread AND cardinality(${stages}) = (
  SELECT count(*) FROM tercet.stage_results WHERE job = $1 AND position = document.position AND stage = ANY (${stages}))`;

/** Whether a range has documents that are read, have passed some stages, and have more to do. */
export async function hasOpenAfter(sql: Sql, job: number, range: Range, stages: string[]): Promise<boolean> {
  const [among, chosen] = narrowing(range);
  const text = `SELECT FROM tercet.documents AS document WHERE job = $1 AND position >= $2 AND position < $3
    AND ${among.replace('$7', '$4')} AND ${hasPassed('$5::text[]')} LIMIT 1`;
  return (await sql.query(text, [job, range.first, range.end, chosen, stages])).length > 0;
}

/** Waits until there is room for so many bytes, and gives the function that frees it. */
export type Reserve = (bytes: number) => Promise<() => void>;

/**
 * The documents that have yet to pass a stage, with as much as it reads of them, a page at a time.
 * @param reserve is asked before a page's scans are loaded. They are held until the next page is asked for.
 */
export async function* openDocuments(
  sql: Sql,
  job: number,
  stage: Stage,
  selection: Selection,
  reserve?: Reserve,
): AsyncIterable<OpenDocument[]> {
  // A model that chooses among rows is shown neither the text nor its scans.
  const readsAll = stage.phase === 'storing' ? readsScope(stage) || asksForReview(stage) : stage.phase !== 'choosing';
  const isCutting = stage.phase === 'cutting';
  const [narrowed, chosen] = narrowing(selection);
  const { after, except = [], mayBeBehind } = selection;
  const among = [
    narrowed,
    after && `position <> ALL ($9) AND ${hasPassed('$8::text[]')}`,
    mayBeBehind && `NOT (${IS_BEHIND})`,
  ]
    .filter(Boolean)
    .join(' AND ');
  // Postgres cannot tell how many are open, and may sort all that a query reaches. So in a range, each reaches only as
  // far as two pages would at the density last seen.
  let reach = 2 * PAGE.read;
  for (let { first } = selection; first < selection.end; ) {
    const end = chosen === null ? Math.min(selection.end, first + reach) : selection.end;
    const parameters = [
      job,
      first,
      end,
      stage.name,
      readsOf(stage),
      readsAll,
      chosen,
      ...(after ? [after, [...except]] : []),
    ];
    const page = await sql.query<OpenDocument & { attachedBytes: number }>(
      selectOpen(among, isCutting ? 'parts' : PARTS_WITHOUT_PLACES),
      parameters,
    );
    const last = page.at(-1);
    const scans = isAskingStage(stage) || isCutting ? page.filter(({ attachedBytes }) => attachedBytes > 0) : [];
    const free = scans.length > 0 ? await reserve?.(sumOf(scans, ({ attachedBytes }) => attachedBytes)) : undefined;
    try {
      if (scans.length > 0) await loadAttachments(sql, job, scans);
      if (last) yield page;
    } finally {
      free?.();
    }
    const next = last ? last.position + 1 : end;
    reach = 2 * PAGE.read * Math.ceil((next - first) / Math.max(1, page.length));
    first = next;
  }
}

async function loadAttachments(sql: Sql, job: number, documents: OpenDocument[]): Promise<void> {
  const rows = await sql.query<Pick<OpenDocument, 'attachments'>>(
    'SELECT attachments FROM tercet.documents WHERE job = $1 AND position = ANY ($2) ORDER BY position',
    [job, documents.map(({ position }) => position)],
  );
  for (const [index, document] of documents.entries()) document.attachments = rows[index]?.attachments;
}

function narrowing({ positions, releasedGroup }: Selection): [condition: string, parameter: unknown] {
  if (positions)
    return [
      `(status IN ('pending', 'waiting') OR replaced > 0 AND NOT is_forgotten) AND position = ANY ($7)`,
      positions,
    ];
  if (releasedGroup !== undefined) return [`status = 'pending' AND pass = $7`, releasedGroup];
  return [`status = 'pending' AND pass IS NOT DISTINCT FROM $7`, null];
}

export const PARTS_WITHOUT_PLACES = `(SELECT json_agg(part::jsonb - 'words' - 'cells') FROM json_array_elements(parts) AS part) AS parts`;

/** A validation that ran ahead has sent it back to a stage before this one, which it has not passed again yet. */
const IS_BEHIND = `cardinality(feedback) > 0 AND EXISTS (
  SELECT FROM unnest(feedback) AS sent, LATERAL (SELECT sent -> 'stages' ->> 0 AS target) AS back
  WHERE target <> $4 AND (sent -> 'stages')::jsonb ? $4
    AND NOT EXISTS (SELECT FROM tercet.stage_results WHERE job = $1 AND position = document.position AND stage = target))`;

const selectOpen = (among: string, parts: string): string => `
  WITH open AS (
    SELECT position, id, CASE WHEN $6 THEN text ELSE '' END AS text, CASE WHEN $6 THEN coalesce(pg_column_size(attachments), 0) ELSE 0 END AS attached,
      CASE WHEN $6 THEN input END AS input, CASE WHEN $6 THEN parts END AS parts, to_json(feedback) AS feedback
    FROM tercet.documents AS document
    WHERE job = $1 AND position >= $2 AND position < $3 AND ${among} AND (
      SELECT true FROM tercet.stage_results WHERE job = $1 AND position = document.position AND stage = $4) IS NULL
    ORDER BY position LIMIT ${PAGE.read}
  ), sized AS (
    SELECT *, coalesce(sum(octet_length(text) + attached)
      OVER (ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS bytes_before FROM open
  )
  SELECT position, id, text, attached AS "attachedBytes", input, feedback,
    ${parts}, (
    SELECT coalesce(json_object_agg(stage, json_build_object(
      'status', status, 'value', value, 'details', CASE WHEN $6 THEN details END)), '{}')
    FROM tercet.stage_results WHERE job = $1 AND position = sized.position AND stage = ANY ($5)) AS earlier
  FROM sized WHERE bytes_before < ${PAGE.bytes} ORDER BY position`;
