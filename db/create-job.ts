import { createHash, randomBytes } from 'node:crypto';
import { ENGINE_VERSION } from '../shared/engine-version.ts';
import { TercetError } from '../shared/errors.ts';
import type { JobOptions } from '../shared/jobs/job.ts';
import type { JobChanges } from '../shared/jobs/messages.ts';
import { WORKFLOW_VERSION } from '../shared/jobs/queues.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { type Pipeline, replySettingsOf } from '../shared/pipeline/pipeline.ts';
import { type Database, lock, type Sql } from './database.ts';
import { readDefinition } from './jobs.ts';
import { sealSource } from './open-jobs.ts';
import { dropRepeatedOriginals } from './originals.ts';
import { endSupersededWaits } from './superseded.ts';
import { IS_SAME_CONTENT, lockVersions, registerDocuments } from './versions.ts';

export interface JobRequest {
  /** Made up from the pipeline's name when the user gives none. */
  id?: string;
  pipeline: Pipeline;
  options: JobOptions;
  parent?: string;
  /** Makes it the open job that this feeds, and seals the one before. */
  source?: string;
  /** With `onlyNew`, once it is filled: the jobs whose documents were left out because they are under way there. */
  underWay?: ReadonlySet<string>;
  /** The first values of a new job. Those of a job that exists are its workflow's to change. */
  initial: JobChanges & { queue: string };
  /** Whether a job that its row shows as unfinished can still go on. */
  canGoOn(id: string): Promise<boolean>;
  /** Writes the documents under the job's key, and passes on all that makes this job differ from another. */
  fill(sql: Sql, key: number, note: (content: string) => void): Promise<void>;
}

/** These may differ when the same job is run again. */
const CHANGEABLE_OPTIONS: Partial<JobOptions> = Object.fromEntries(
  ['before', 'file', 'reading', 'notify', 'retention', 'budgetPer', 'gather', 'reopenedBy'].map((name) => [
    name,
    undefined,
  ]),
);

/** Ends the transaction without a trace of the new job. */
class SameJob extends Error {
  constructor(readonly id: string) {
    super();
  }
}

export interface Created {
  id: string;
  attached: boolean;
  /** The older jobs in which some of its documents waited for review. */
  superseded: string[];
}

/** Writes a job and its documents, all or nothing, unless the same job is there already. */
export async function createJob(database: Database, request: JobRequest): Promise<Created> {
  try {
    return await database.transaction((sql) => insertJob(sql, request));
  } catch (error) {
    if (!(error instanceof SameJob)) throw error;
    // The fingerprint leaves out limits and paths, so that users can change them on a job that is under way.
    await database.query(
      `UPDATE tercet.jobs SET pipeline = $2::text::json, options = $3::text::json, revision = revision + 1
       WHERE id = $1 AND finished_at IS NULL AND (pipeline::text, options::text) <> ($2, $3)`,
      [
        error.id,
        stringifyJson(await withLayoutOf(database, error.id, request.pipeline)),
        stringifyJson(request.options),
      ],
    );
    return { id: error.id, attached: true, superseded: [] };
  }
}

/** A job's replies are of use only to a pipeline that cuts the documents into the same chunks. */
async function withLayoutOf(sql: Sql, job: string, pipeline: Pipeline): Promise<Pipeline> {
  return { ...pipeline, layoutVersion: (await readDefinition(sql, job)).pipeline.layoutVersion };
}

// The fingerprint is known only once the input has streamed by, so the documents are written first.
async function insertJob(sql: Sql, request: JobRequest): Promise<Created> {
  const { id, options, parent, source, initial, fill } = request;
  const pipeline = parent === undefined ? request.pipeline : await withLayoutOf(sql, parent, request.pipeline);
  const madeUp = `${pipeline.name.replaceAll(' ', '-')}-${randomBytes(4).toString('hex')}`;
  const [{ key } = { key: 0 }] = await sql.query<{ key: number }>(
    `INSERT INTO tercet.jobs (id, name, pipeline, options, parent, queue, budget, holds, source, purpose, workflow_version)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, ${WORKFLOW_VERSION}) RETURNING key`,
    [
      madeUp,
      pipeline.name,
      stringifyJson(pipeline),
      stringifyJson(options),
      parent,
      initial.queue,
      initial.budget,
      initial.holds ?? true,
      source,
      pipeline.isTrial ? 'evaluation' : options.reopenedBy === undefined ? null : 'reopening',
    ],
  );
  const models = Object.entries(pipeline.models).map(([name, settings]) => [name, replySettingsOf(settings)]);
  // A job's budget can be changed but not taken away, so an open job with one is not the same as one without.
  const essence = [
    { ...pipeline, models, pollInterval: undefined, decisions: undefined, layoutVersion: undefined },
    { ...options, ...CHANGEABLE_OPTIONS },
    parent,
    ...(source === undefined ? [] : [source, options.reading, initial.budget === undefined]),
  ];
  const hash = createHash('sha256').update(stringifyJson(essence));
  // What is new changes as a job goes on, so a job of only the new documents is known by those that it has.
  await fill(sql, key, (content) => options.onlyNew || hash.update(content));
  // The first version adds nothing, so that the jobs of format version 1 are still found.
  const fingerprint = (ENGINE_VERSION > 1 ? hash.update(`engine ${ENGINE_VERSION}`) : hash).digest('hex');

  await lock(sql, 'new job');
  await (source === undefined ? attachToSame : attachToOpen)(sql, request, key, fingerprint);
  // Only now, since uploads wait for this one, and Temporal may have been slow to answer.
  await lockVersions(sql, pipeline.name);
  await sealSource(sql, pipeline.name, source);
  await sql.query(
    `UPDATE tercet.jobs SET id = $2, fingerprint = $3, is_open = source IS NOT NULL, registered_at = clock_timestamp(), (total, done, failed) = (
       SELECT count(*), count(*) FILTER (WHERE status IN ('completed', 'skipped')), count(*) FILTER (WHERE status = 'failed')
       FROM tercet.documents WHERE job = $1)
     WHERE key = $1`,
    [key, id ?? madeUp, fingerprint],
  );
  if (pipeline.isTrial) return { id: id ?? madeUp, attached: false, superseded: [] };
  await dropRepeatedOriginals(sql, key);
  await registerDocuments(sql, key, pipeline.name, parent !== undefined);
  return { id: id ?? madeUp, attached: false, superseded: await endSupersededWaits(sql, pipeline.name) };
}

/** Throws `SameJob` for the job of the given id, or without one for an unfinished job, that is the same as the new one. */
async function attachToSame(sql: Sql, request: JobRequest, key: number, fingerprint: string): Promise<void> {
  const { id, pipeline, options, canGoOn } = request;
  type Candidate = { id: string; key: number; fingerprint: string };
  const candidates =
    id === undefined
      ? await sql.query<Candidate>(UNFINISHED, [pipeline.name, fingerprint, options.onlyNew ?? false])
      : await sql.query<Candidate>('SELECT id, key, fingerprint FROM tercet.jobs WHERE id = $1 AND key <> $2', [
          id,
          key,
        ]);
  for (const candidate of candidates) {
    const hasSameDocuments = !options.onlyNew || (await hasAllNew(sql, request, key, candidate));
    const isSame = candidate.fingerprint === fingerprint && hasSameDocuments;
    if (isSame && (id !== undefined || (await canGoOn(candidate.id)))) throw new SameJob(candidate.id);
    if (id !== undefined) {
      throw new TercetError('usage', `Job "${id}" exists, with another pipeline, input or flags. Choose another id.`);
    }
  }
}

/** Throws `SameJob` if the source's open job is the same as the new one. */
async function attachToOpen(sql: Sql, request: JobRequest, key: number, fingerprint: string): Promise<void> {
  const { id, pipeline, source, canGoOn } = request;
  const [open] = await sql.query<{ id: string; fingerprint: string }>(
    'SELECT id, fingerprint FROM tercet.jobs WHERE name = $1 AND source = $2 AND is_open',
    [pipeline.name, source],
  );
  const isSame = open?.fingerprint === fingerprint && (id ?? open.id) === open.id;
  if (open && (await canGoOn(open.id)) && isSame) throw new SameJob(open.id);
  if ((await sql.query('SELECT FROM tercet.jobs WHERE id = $1 AND key <> $2', [id, key])).length > 0) {
    throw new TercetError('usage', `Job "${id}" exists, and is sealed or has another pipeline. Choose another id.`);
  }
}

// Content that has been replaced and has come back is new work, which the job that had it first could not store.
const UNFINISHED = `
  SELECT id, key, fingerprint FROM tercet.jobs WHERE name = $1 AND fingerprint = $2 AND finished_at IS NULL AND NOT EXISTS (
    SELECT FROM tercet.documents AS document
    WHERE document.job = jobs.key AND (is_forgotten OR EXISTS (
      SELECT FROM tercet.versions WHERE pipeline = $1 AND id = document.id AND created_at > registered_at)) AND NOT $3)
  ORDER BY key DESC`;

/** Whether all that a new job would take is a job's own already, and that job has some of it still to do. */
async function hasAllNew(
  sql: Sql,
  { id, pipeline, underWay }: JobRequest,
  key: number,
  other: { id: string; key: number },
): Promise<boolean> {
  const [found] = await sql.query<{ hasAll: boolean | null; hasOpen: boolean | null }>(
    `SELECT bool_and(version.job IS NOT DISTINCT FROM $3 AND ${IS_SAME_CONTENT}) AS "hasAll", bool_or(
       (SELECT bool_or(status = 'pending') FROM tercet.documents WHERE job = $3 AND (id = document.id OR bundle = document.id))) AS "hasOpen"
     FROM tercet.documents AS document
     LEFT JOIN tercet.versions AS version ON version.pipeline = $2 AND version.id = document.id AND is_current
     WHERE document.job = $1`,
    [key, pipeline.name, other.key],
  );
  return found?.hasAll !== false && (id !== undefined || found?.hasOpen === true || underWay?.has(other.id) === true);
}
