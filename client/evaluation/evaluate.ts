import { writeFile } from 'node:fs/promises';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import type { WaitOptions } from '../jobs/status.ts';
import { type ConnectOptions, Servers } from '../servers.ts';
import { checkWritable } from '../writable.ts';
import type { GoldCases } from './cases.ts';
import { reportPage } from './report/page.ts';
import { type EvaluationSettings, runEvaluation } from './run.ts';
import type { Evaluation } from './types.ts';

interface EvaluateOptions extends EvaluationSettings, ConnectOptions, WaitOptions {
  /** Where to write the HTML report. */
  report?: string;
}

/**
 * Runs pipelines, or pipeline files, on gold cases in this process, and scores them. A case that failed counts as a
 * miss; a job that failed or paused as a whole throws.
 */
export async function evaluate(
  cases: GoldCases,
  pipelines: PipelineSource | string | readonly (PipelineSource | string)[],
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  const { report } = options;
  await checkWritable(report, [cases, pipelines].flat());
  const servers = await Servers.at(options);
  try {
    const evaluation = await runEvaluation(servers, cases, [pipelines].flat(), options, (job) => job.work(options));
    if (report !== undefined) await writeFile(report, reportPage(evaluation));
    return evaluation;
  } finally {
    await servers.close();
  }
}
