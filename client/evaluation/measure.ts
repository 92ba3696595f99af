import { readAttempts } from '../../db/calls.ts';
import type { Sql } from '../../db/database.ts';
import { finishedDocuments, readEfforts } from '../../db/evaluation.ts';
import { readDefinition } from '../../db/jobs.ts';
import type { JobRecord } from '../../shared/jobs/job.ts';
import { groupBy } from '../../shared/lists.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Case } from './cases.ts';
import { notesOn } from './scoring/notes.ts';
import { Scoring } from './scoring/scoring.ts';
import { totalOf } from './scoring/step-scores.ts';
import { outlineOf } from './side-effects.ts';
import { singleRevisionStagesOf } from './single-revision-stages.ts';
import type { Aim, Cost, PipelineEvaluation } from './types.ts';

/**
 * Scores a completed job whose documents are these cases. It makes no call.
 * @param written the pipeline with the steps that the job left out.
 */
export async function measure(
  sql: Sql,
  job: JobRecord,
  written: LoadedPipeline,
  cases: Case[],
  aim: Aim,
): Promise<PipelineEvaluation> {
  const { key, pipeline } = await readDefinition(sql, job.id);
  const scoring = new Scoring(
    pipeline,
    written.code,
    await singleRevisionStagesOf(sql, key, { ...written, pipeline }),
    aim,
  );
  const efforts = await readEfforts(sql, key);
  const costs = groupBy(efforts, ({ position }) => position);

  for await (const page of finishedDocuments(sql, key)) {
    const positions = page.map(({ position }) => position);
    const attempts = groupBy(await readAttempts(sql, key, positions), ({ position }) => position);
    for (const document of page) {
      const { position } = document;
      const { gold, stepGold } = cases[position] as Case;
      scoring.add({
        gold,
        stepGold,
        document,
        attempts: attempts.get(position) ?? [],
        costs: costs.get(position) ?? [],
      });
    }
  }

  const cost: Cost = {
    full: totalOf(efforts.map((effort) => effort.cost)),
    paid: job.cost,
    calls: job.calls,
    cachedCalls: job.cachedCalls,
    seconds: (Number(job.finishedAt) - Number(job.createdAt)) / 1000,
    callSeconds: totalOf(efforts.map(({ seconds }) => seconds)),
  };
  const { results, ...scores } = scoring.scores();
  const evaluation = { ...scores, job: job.id, outline: outlineOf(written.pipeline), cost, results };
  return { ...evaluation, notes: notesOn(written.pipeline, evaluation) };
}
