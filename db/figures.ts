import type { Sql } from './database.ts';

/** How a pipeline stands, over all of its jobs that have not been pruned. */
export interface Figures {
  documents: Record<'pending' | 'waiting' | 'done' | 'failed', number>;
  /** Since the oldest document came that is still to do, and the oldest that waits for review. */
  backlogSeconds: number;
  reviewSeconds: number;
  dollars: number;
  deliveries: Record<'pending' | 'failed', number>;
}

const deliveries = (status: string): string =>
  `'${status}', (SELECT count(*) FROM tercet.deliveries WHERE pipeline = $1 AND status = '${status}')`;
const secondsSince = (time: string): string => `coalesce(date_part('epoch', now() - min(${time})), 0)`;

const FIGURES = `
  SELECT json_build_object(
      'pending', coalesce(sum(pending), 0), 'waiting', coalesce(sum(waiting), 0),
      'done', coalesce(sum(done), 0), 'failed', coalesce(sum(failed), 0)) AS documents,
    ${secondsSince(`CASE WHEN pending > 0 THEN coalesce((
      SELECT taken_at FROM tercet.documents WHERE job = key AND status = 'pending' AND taken_at IS NOT NULL
      ORDER BY position LIMIT 1), registered_at) END`)} AS "backlogSeconds",
    ${secondsSince(`CASE WHEN waiting > 0 THEN coalesce((
      SELECT min(taken_at) FROM tercet.documents WHERE job = key AND status = 'waiting'), registered_at) END`)} AS "reviewSeconds",
    coalesce(sum(cost), 0) AS dollars, json_build_object(${deliveries('pending')}, ${deliveries('failed')}) AS deliveries
  FROM tercet.jobs, LATERAL (SELECT CASE WHEN finished_at IS NULL THEN total - done - failed - waiting ELSE 0 END AS pending) AS facts
  WHERE name = $1`;

export async function readFigures(sql: Sql, pipeline: string): Promise<Figures> {
  return (await sql.query<Figures>(FIGURES, [pipeline]))[0] as Figures;
}
