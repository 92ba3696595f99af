import type { Part } from '../shared/documents.ts';
import { withPlaces } from '../shared/evidence/places.ts';
import { type Failure, failedStatusesIn, type JobDefinition, type JobRecord } from '../shared/jobs/job.ts';
import type { DocumentStatus, HoldReason, Result, StageDetails, StoredRows } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { Matches } from '../shared/matching/types.ts';
import { splitOf } from '../shared/pipeline/pipeline.ts';
import { lastStageOf, type Stage, stagesOf } from '../shared/pipeline/stages.ts';
import { reasonsIn } from '../shared/review/reasons.ts';
import { readAttempts } from './calls.ts';
import type { Sql } from './database.ts';
import { pagesOf } from './pages.ts';
import { positionsWithParts } from './parts.ts';

interface StageRow {
  stage: string;
  status: 'completed' | 'skipped' | 'failed';
  value: Json;
  details: StageDetails | null;
  warnings: string[] | null;
  stored: StoredRows | null;
  parts: string[] | null;
  matches: Matches | null;
}

interface DocumentRow {
  position: number;
  id: string;
  status: DocumentStatus;
  error: Failure | null;
  hold: { step: string; reasons?: HoldReason[]; matches?: Matches | null } | null;
  parts: Part[] | null;
  warnings: string[] | null;
  bundle: string | null;
  pages: [number, number] | null;
  stages: StageRow[];
}

const PAGE_SIZE = 200;

const SELECT = `
  SELECT position, id, status, error, hold, parts, warnings, bundle, origin -> 'pages' AS pages, (
    SELECT coalesce(json_agg(json_build_object(
      'stage', stage, 'status', status, 'warnings', warnings, 'stored', CASE WHEN stage = ANY ($6) THEN details -> 'stored' END,
      'parts', CASE WHEN stage = $7 THEN details -> 'parts' END,
      'matches', CASE WHEN stage = ANY ($8) THEN coalesce(details -> 'matches', value) END,
      'value', CASE WHEN stage = $3 THEN value END, 'details', CASE WHEN stage = $3 THEN details END
    )), '[]')
    FROM tercet.stage_results WHERE job = $1 AND position = document.position) AS stages
  FROM tercet.documents AS document
  WHERE job = $1 AND position > $2 AND ($5::integer[] IS NULL OR position = ANY ($5)) AND ($4::text[] IS NULL OR status = ANY ($4))
  ORDER BY position LIMIT ${PAGE_SIZE}`;

/** A result per document, in input order and with each bundle's parts after it, read a page at a time. */
export async function* readResults(
  sql: Sql,
  job: JobDefinition,
  record: JobRecord,
  { failed: onlyFailed = false, positions }: { failed?: boolean; positions?: number[] },
): AsyncIterable<Result> {
  const stages = stagesOf(job.pipeline);
  const output = lastStageOf(stages, job.pipeline.output);
  const namesIn = (wanted: Stage['phase']): string[] =>
    stages.flatMap(({ phase, name }) => (phase === wanted ? name : []));
  const [stores, matching] = [namesIn('storing'), namesIn('matching')];
  const statuses = failedStatusesIn(record.state);
  const split = splitOf(job.pipeline)?.name;
  const read = (after: number, among = positions): Promise<DocumentRow[]> =>
    sql.query(SELECT, [
      job.key,
      after,
      output,
      onlyFailed ? statuses : null,
      among ?? null,
      stores,
      split ?? null,
      matching,
    ]);
  async function* withParts(): AsyncIterable<DocumentRow[]> {
    for await (const all of positionsWithParts(sql, job.key)) {
      for (let first = 0; first < all.length; first += PAGE_SIZE) {
        const wanted = all.slice(first, first + PAGE_SIZE);
        const rows = new Map((await read(-1, wanted)).map((row) => [row.position, row]));
        yield wanted.flatMap((position) => rows.get(position) ?? []);
      }
    }
  }
  for await (const page of split === undefined || positions ? pagesOf(read) : withParts()) {
    const calls = onlyFailed
      ? await readAttempts(
          sql,
          job.key,
          page.map(({ position }) => position),
        )
      : undefined;
    for (const row of page) {
      const result = resultOf(row, record, stages, output);
      const failing = stages.filter(({ step }) => step.name === result.error?.step).map(({ name }) => name);
      const attempts = calls?.flatMap(({ position, ...call }) =>
        position === row.position && failing.includes(call.stage) ? call : [],
      );
      yield attempts ? { ...result, attempts } : result;
    }
  }
}

/** The next positions of a job's documents that have one of some statuses, or any. */
export async function listPositions(
  sql: Sql,
  job: number,
  statuses: string[] | null,
  after: number,
  limit: number,
): Promise<number[]> {
  const text = `SELECT position FROM tercet.documents WHERE job = $1 AND position > $3::bigint AND ($2::text[] IS NULL OR status = ANY ($2))
    ORDER BY position LIMIT $4`;
  return (await sql.query<{ position: number }>(text, [job, statuses, after, limit])).map(({ position }) => position);
}

function resultOf(row: DocumentRow, job: JobRecord, stages: Stage[], output: string): Result {
  // Ending a job does not touch its documents, of which there may be a million.
  const endedWithJob =
    (row.status === 'pending' || row.status === 'waiting') && (job.state === 'failed' || job.state === 'cancelled');
  const status = endedWithJob ? (job.state as DocumentStatus) : row.status;
  const error = endedWithJob && status === 'failed' ? job.reason : row.error;
  const finished = new Map(row.stages.map((stage) => [stage.stage, stage]));
  const parts = row.stages.find((stage) => stage.parts)?.parts;
  const unreached = status === 'failed' || parts ? 'skipped' : status === 'waiting' ? 'pending' : status;
  const steps = new Map<string, { status: DocumentStatus }>();
  for (const { name, step } of stages) {
    const hasFailed = error?.step === step.name || steps.get(step.name)?.status === 'failed';
    steps.set(step.name, { status: hasFailed ? 'failed' : (finished.get(name)?.status ?? unreached) });
  }
  const held = status === 'waiting' && row.hold ? { step: row.hold.step, reasons: reasonsIn(row.hold) } : undefined;
  if (held) steps.set(held.step, { status });
  const { value = null, details = null } = finished.get(output) ?? {};
  const matches = [...row.stages, held ? row.hold : null].flatMap((source) => Object.entries(source?.matches ?? {}));
  return {
    id: row.id,
    status,
    data: value,
    confidence: details?.confidence ?? null,
    ...(details?.probabilityCorrect !== undefined && { probabilityCorrect: details.probabilityCorrect }),
    ...(details?.critical && { critical: details.critical }),
    fields: withPlaces(details?.fields ?? {}, row.parts ?? []),
    disputes: details?.disputes ?? [],
    steps: Object.fromEntries(steps),
    warnings: [...(row.warnings ?? []), ...stages.flatMap(({ name }) => finished.get(name)?.warnings ?? [])],
    error,
    rows: Object.fromEntries(row.stages.flatMap(({ stage, stored }) => (stored ? [[stage, stored]] : []))),
    ...(matches.length > 0 && { matches: Object.fromEntries(matches) }),
    ...(held && { held }),
    ...(parts && { parts }),
    ...(row.bundle !== null && row.pages && { parent: row.bundle, pages: row.pages }),
  };
}
