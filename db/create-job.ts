import { createHash, randomBytes } from 'node:crypto';
import { TercetError } from '../shared/errors.ts';
import type { JobOptions } from '../shared/jobs/job.ts';
import type { JobChanges } from '../shared/jobs/messages.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { type Pipeline, replySettingsOf } from '../shared/pipeline/pipeline.ts';
import { type Database, lock, type Sql } from './database.ts';

export interface JobRequest {
  /** Made up from the pipeline's name when the user gives none. */
  id?: string;
  pipeline: Pipeline;
  options: JobOptions;
  parent?: string;
  /** The first values of a new job. Those of a job that exists are its workflow's to change. */
  initial: JobChanges & { queue: string };
  /** Whether a job that its row shows as unfinished can still go on. */
  canGoOn(id: string): Promise<boolean>;
  /** Writes the documents under the job's key, and passes on all that makes this job differ from another. */
  fill(sql: Sql, key: number, note: (content: string) => void): Promise<void>;
}

/** Ends the transaction without a trace of the new job. */
class SameJob extends Error {
  constructor(readonly id: string) {
    super();
  }
}

/** Writes a job and its documents, all or nothing, unless the same job is there already. */
export async function createJob(database: Database, request: JobRequest): Promise<{ id: string; attached: boolean }> {
  try {
    return { id: await database.transaction((sql) => insertJob(sql, request)), attached: false };
  } catch (error) {
    if (!(error instanceof SameJob)) throw error;
    // The fingerprint leaves out limits and paths, so that users can change them on a job that is under way.
    await database.query(
      `UPDATE tercet.jobs SET pipeline = $2::text::json, options = $3::text::json, revision = revision + 1
       WHERE id = $1 AND finished_at IS NULL AND (pipeline::text, options::text) <> ($2, $3)`,
      [error.id, stringifyJson(request.pipeline), stringifyJson(request.options)],
    );
    return { id: error.id, attached: true };
  }
}

// The fingerprint is known only once the input has streamed by, so the documents are written first.
async function insertJob(sql: Sql, request: JobRequest): Promise<string> {
  const { id, pipeline, options, parent, initial, fill } = request;
  const madeUp = `${pipeline.name.replaceAll(' ', '-')}-${randomBytes(4).toString('hex')}`;
  const [{ key } = { key: 0 }] = await sql.query<{ key: number }>(
    `INSERT INTO tercet.jobs (id, name, pipeline, options, parent, queue, budget, holds)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING key`,
    [
      madeUp,
      pipeline.name,
      stringifyJson(pipeline),
      stringifyJson(options),
      parent,
      initial.queue,
      initial.budget,
      initial.holds ?? true,
    ],
  );
  const models = Object.entries(pipeline.models).map(([name, settings]) => [name, replySettingsOf(settings)]);
  const essence = [
    { ...pipeline, models, pollInterval: undefined, decisions: undefined },
    { ...options, before: undefined, file: undefined },
    parent,
  ];
  const hash = createHash('sha256').update(stringifyJson(essence));
  await fill(sql, key, (content) => hash.update(content));
  const fingerprint = hash.digest('hex');

  await lock(sql, 'new job');
  await (id === undefined ? attachToUnfinished(sql, request, fingerprint) : attachToNamed(sql, id, fingerprint));
  await sql.query(
    `UPDATE tercet.jobs SET id = $2, fingerprint = $3, (total, done, failed) = (
       SELECT count(*), count(*) FILTER (WHERE status IN ('completed', 'skipped')), count(*) FILTER (WHERE status = 'failed')
       FROM tercet.documents WHERE job = $1)
     WHERE key = $1`,
    [key, id ?? madeUp, fingerprint],
  );
  return id ?? madeUp;
}

async function attachToUnfinished(sql: Sql, { pipeline, canGoOn }: JobRequest, fingerprint: string): Promise<void> {
  const [same] = await sql.query<{ id: string }>(
    'SELECT id FROM tercet.jobs WHERE name = $1 AND fingerprint = $2 AND finished_at IS NULL ORDER BY key DESC',
    [pipeline.name, fingerprint],
  );
  if (same && (await canGoOn(same.id))) throw new SameJob(same.id);
}

async function attachToNamed(sql: Sql, id: string, fingerprint: string): Promise<void> {
  const [named] = await sql.query<{ fingerprint: string }>('SELECT fingerprint FROM tercet.jobs WHERE id = $1', [id]);
  if (!named) return;
  if (named.fingerprint === fingerprint) throw new SameJob(id);
  throw new TercetError('usage', `Job "${id}" exists, with another pipeline, input or flags. Choose another id.`);
}
