import { checkBudgetable, checkKeys } from '../../activities/open-job/check.ts';
import { insertDocuments } from '../../db/job-documents.ts';
import { loadPipeline } from '../../loader/load.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { TercetError } from '../../shared/errors.ts';
import { checkFields } from '../../shared/learning/fields.ts';
import { dollars } from '../../shared/models/money.ts';
import type { FreshPipeline } from '../../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { yieldsValue } from '../../shared/pipeline/steps.ts';
import { leadOf } from '../../shared/scoring/bootstrap.ts';
import { didYouMean } from '../../shared/suggest.ts';
import { Job } from '../job.ts';
import { launchJob, type StartOptions } from '../jobs/launch.ts';
import type { JobStatus } from '../jobs/status.ts';
import type { Servers } from '../servers.ts';
import { type Case, type GoldCases, readCases } from './cases.ts';
import { openCases } from './documents.ts';
import { measure } from './measure.ts';
import { isLeftOut, withoutSideEffects } from './side-effects.ts';
import type { Evaluation, PipelineEvaluation, Tally } from './types.ts';

export interface EvaluationSettings extends Pick<StartOptions, 'batch' | 'cache'> {
  /** The most that all the pipelines' jobs may cost together, in USD. */
  budget?: number;
  /** What the confidence cut-offs are to reach, from 0 to 1. Default: 0.95. */
  accuracy?: number;
  /** The dotted paths of the fields in which a record must be right. Default: all. */
  fields?: string[];
}

export type Work = (job: Job) => Promise<JobStatus>;

/** A job paused, failed or was cancelled. It is not scored: a part of the cases would mislead. */
export class Unfinished extends TercetError {
  constructor(readonly status: JobStatus) {
    const { id, state, reason } = status;
    const remedy = 'Run the command again to go on: what is paid for is kept.';
    super('job', [`Job ${id} is ${state}, so nothing is scored.`, reason?.message ?? [], remedy].flat().join(' '));
  }
}

interface Candidate {
  written: FreshPipeline;
  runnable: FreshPipeline;
  documents: AsyncIterable<NewDocument>;
}

/** Runs the pipelines one after another, so that each can use the replies of those before, and scores them. */
export async function runEvaluation(
  servers: Servers,
  source: GoldCases,
  pipelines: readonly (PipelineSource | string)[],
  { accuracy = 0.95, fields, budget, batch, cache }: EvaluationSettings,
  work: Work,
): Promise<Evaluation> {
  if (pipelines.length === 0) throw new TercetError('usage', 'An evaluation needs at least one pipeline.');
  if (!(accuracy > 0 && accuracy <= 1)) {
    throw new TercetError('usage', `The wanted accuracy is a share up to 1, such as 0.95, not ${accuracy}.`);
  }
  // All is checked before the first pipeline costs anything.
  const cases = await readCases(source, servers.options.onNotice);
  const candidates: Candidate[] = [];
  for (const pipeline of pipelines) {
    candidates.push(
      await prepareTrial(await loadPipeline(pipeline, servers.options.env, servers.options.onNotice), cases, budget),
    );
  }
  checkFields(
    cases.map(({ gold }) => gold),
    fields,
  );
  checkStepGold(cases, candidates);

  const names = namesOf(candidates, pipelines);
  const evaluated: PipelineEvaluation[] = [];
  let left = budget;
  for (const [index, candidate] of candidates.entries()) {
    if (left !== undefined && left <= 0) {
      const spent = `The budget of ${dollars(budget ?? null)} was spent before ${names[index]} began.`;
      throw new TercetError('job', `${spent} Evaluate again to go on: what is paid for is kept.`);
    }
    const status = await runTrial(servers, candidate, { batch, cache, budget: left }, work);
    if (left !== undefined) left -= status.cost ?? 0;
    const measured = await measure(await servers.database(), status, candidate.written, cases, { accuracy, fields });
    evaluated.push({ ...measured, name: names[index] as string });
  }
  return {
    cases: cases.length,
    accuracy,
    fields: fields ?? null,
    comparisons: comparisonsOf(evaluated),
    pipelines: evaluated,
  };
}

export async function prepareTrial(written: FreshPipeline, cases: Case[], budget = written.budget): Promise<Candidate> {
  const runnable = { ...written, pipeline: withoutSideEffects(written.pipeline) };
  checkKeys(runnable);
  if (budget !== undefined) await checkBudgetable(runnable, budget);
  return { written, runnable, documents: await openCases(cases, written) };
}

export async function runTrial(
  servers: Servers,
  { runnable, documents }: Candidate,
  { batch, cache, budget }: Pick<EvaluationSettings, 'batch' | 'cache' | 'budget'>,
  work: Work,
): Promise<JobStatus> {
  const launched = await launchJob(
    servers,
    runnable,
    { batch, cache, budget, worksHere: true },
    { fill: (sql, key, note) => insertDocuments(sql, key, documents, { note }) },
  );
  const status = await work(new Job(servers, launched.id, launched));
  if (status.state !== 'completed') throw new Unfinished(status);
  return status;
}

function checkStepGold(cases: Case[], candidates: Candidate[]): void {
  const steps = candidates.flatMap(({ written }) => written.pipeline.steps);
  const known = steps.filter((step) => yieldsValue(step) && !isLeftOut(step)).map(({ name }) => name);
  for (const { place, stepGold } of cases) {
    const name = Object.keys(stepGold).find((step) => !known.includes(step));
    if (name === undefined) continue;
    const hint = didYouMean(name, known) || ` These can be: ${[...new Set(known)].join(', ')}.`;
    throw new TercetError('usage', `${place} has gold for "${name}", which is no step that can be scored.${hint}`);
  }
}

/** The first way of naming them that tells them apart. */
function namesOf(candidates: Candidate[], sources: readonly (PipelineSource | string)[]): string[] {
  const own = candidates.map(({ written }) => written.pipeline.name);
  const paths = own.map((name, index) => (typeof sources[index] === 'string' ? sources[index] : name));
  const apart = [own, paths].find((names) => new Set(names).size === names.length);
  return apart ?? paths.map((name, index) => `${name} (${index + 1})`);
}

function comparisonsOf([baseline, ...others]: PipelineEvaluation[]): Evaluation['comparisons'] {
  const talliesOf = ({ results }: PipelineEvaluation): Tally[] => results.map(({ score }) => score);
  if (!baseline) return [];
  return others.map((other) => ({
    pipeline: other.name,
    baseline: baseline.name,
    ...leadOf(talliesOf(other), talliesOf(baseline)),
  }));
}
