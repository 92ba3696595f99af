import { digestOf } from '../shared/digest.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { stepOf } from '../shared/pipeline/pipeline.ts';
import type { StoreStep } from '../shared/pipeline/steps.ts';
import type { Sql } from './database.ts';

/** Where a pipeline has put rows. */
export interface KnownStore {
  step: StoreStep;
  hasEntities: boolean;
  /** The pipeline's, beside which its `.env` lies. */
  file?: string;
}

export function storesIn({
  pipeline,
  options: { file },
}: Pick<JobDefinition, 'pipeline'> & { options: { file?: string } }): KnownStore[] {
  return pipeline.steps.flatMap((step) => {
    if (step.type !== 'store') return [];
    const from = stepOf(pipeline, step.from);
    return { step, hasEntities: 'hasEntities' in from && from.hasEntities, file };
  });
}

export function identityOf({ step: { name, table, databaseUrlEnv }, hasEntities }: KnownStore): string {
  return digestOf([name, table, databaseUrlEnv, hasEntities]);
}

/** Of all its jobs, the pruned ones too, oldest first. */
export async function readStores(sql: Sql, pipeline: string): Promise<KnownStore[]> {
  const [pruned, jobs] = await Promise.all([
    sql.query<{ store: KnownStore }>('SELECT store FROM tercet.pruned_stores WHERE pipeline = $1', [pipeline]),
    sql.query<JobDefinition>(
      `SELECT pipeline, options FROM tercet.jobs
       WHERE key IN (SELECT max(key) FROM tercet.jobs WHERE name = $1 GROUP BY md5(pipeline::text)) ORDER BY key`,
      [pipeline],
    ),
  ]);
  return [...pruned.map(({ store }) => store), ...jobs.flatMap(storesIn)];
}

export async function keepStoresOf(sql: Sql, job: JobDefinition): Promise<void> {
  for (const store of storesIn(job)) {
    await sql.query(
      'INSERT INTO tercet.pruned_stores VALUES ($1, $2, $3) ON CONFLICT (pipeline, digest) DO UPDATE SET store = excluded.store',
      [job.pipeline.name, identityOf(store), stringifyJson(store)],
    );
  }
}
