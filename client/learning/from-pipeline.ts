import { finishedDocuments } from '../../db/evaluation.ts';
import { readDefinition } from '../../db/jobs.ts';
import { loadPipeline } from '../../loader/load.ts';
import { TercetError } from '../../shared/errors.ts';
import { voteOptionsOf } from '../../shared/extraction/revisions.ts';
import { own } from '../../shared/json/json.ts';
import { votedIn } from '../../shared/learning/calibrate.ts';
import { caseOfVote, type LabelledCase } from '../../shared/learning/cases.ts';
import { digestOfFields, hasPath } from '../../shared/learning/fields.ts';
import { learnProfile } from '../../shared/learning/learn.ts';
import { rotationOf } from '../../shared/learning/learnt-result.ts';
import { identityOf } from '../../shared/learning/misfit.ts';
import type { Profile } from '../../shared/learning/profile.ts';
import { type FreshPipeline, modelOf, type Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { lastStageOf, stagesOf } from '../../shared/pipeline/stages.ts';
import { type AskingStep, isAsking } from '../../shared/pipeline/steps.ts';
import { type Case, type GoldCases, readCases } from '../evaluation/cases.ts';
import { type EvaluationSettings, prepareTrial, runTrial, type Work } from '../evaluation/run.ts';
import type { Servers } from '../servers.ts';
import { reviewedCases } from './from-reviews.ts';

export interface PipelineLearning extends Pick<EvaluationSettings, 'budget' | 'batch' | 'cache'> {
  /** Learns from what reviewers have decided too. */
  fromReviews?: boolean;
  /** The step that the profile is for. Default: the only one that extracts. */
  step?: string;
  /** Dotted paths that get a chance of their own. Default: the `fields` of the step's review. */
  fields?: string[];
}

export async function learnFromPipeline(
  servers: Servers,
  source: PipelineSource | string,
  given: GoldCases | undefined,
  options: PipelineLearning,
  work: Work,
): Promise<Profile> {
  const { env, onNotice } = servers.options;
  const loaded = await loadPipeline(source, env, undefined, { ignoresProfiles: true });
  const { pipeline, code } = loaded;
  const step = stepToLearn(pipeline, options.step);
  const critical =
    options.fields ??
    pipeline.steps.flatMap((one) =>
      one.type === 'review' && one.from === step.name && one.fields ? [one.fields] : [],
    )[0];
  const unknown = critical?.find((path) => !hasPath(step.schema, path));
  if (unknown !== undefined)
    throw new TercetError(
      'usage',
      `Step "${step.name}" has no field "${unknown}". Name one as in total or lines.amount.`,
    );

  const reviewed = options.fromReviews
    ? await reviewedCases(await servers.database(), pipeline, step, onNotice)
    : undefined;
  const answered =
    given === undefined
      ? []
      : await answeredCases(servers, loaded, step, await readCases(given, onNotice), options, work);
  const cases = [...new Map([...(reviewed?.cases ?? []), ...answered]).values()];
  if (cases.length === 0) {
    throw new TercetError(
      'usage',
      `There is nothing to learn from yet: ${pipeline.name} has no approved document, and no case has an answer.`,
    );
  }
  const vote = { ...voteOptionsOf(step, code.steps.get(step.name) ?? {}), schema: step.schema };
  const {
    profile,
    cases: count,
    models: learnt,
    ...rest
  } = learnProfile(cases, { vote, critical, rejected: reviewed?.rejected });
  // One that an earlier profile had left out stays so until cases speak for it.
  const unheard = { f1: 0, trust: 1, ask: step.adaptive };
  const names = new Set([...Object.keys(learnt), ...rotationOf(step)].filter((name) => name in pipeline.models));
  const models = [...names].map((name) => [
    name,
    { model: identityOf(modelOf(pipeline, name)), ...(own(learnt, name) ?? unheard) },
  ]);
  const { heldOut, ...calibration } = rest;
  return {
    profile,
    cases: count,
    schema: digestOfFields(step.schema),
    heldOut,
    models: Object.fromEntries(models),
    ...calibration,
  };
}

function stepToLearn({ name: pipeline, steps }: Pipeline, wanted: string | undefined): AskingStep {
  const voting = steps.filter(isAsking).filter(({ isFreeText }) => !isFreeText);
  const [step, rival] = voting.filter(({ name }) => name === (wanted ?? name));
  if (step && !rival) return step;
  if (voting.length === 0)
    throw new TercetError('usage', `${pipeline} has no step that extracts, so there is nothing to learn.`);
  throw new TercetError(
    'usage',
    `Name the step that the profile is for with --step: ${voting.map(({ name }) => name).join(', ')}.`,
  );
}

/** By their ids, as a trial of the pipeline answers them. */
async function answeredCases(
  servers: Servers,
  loaded: FreshPipeline,
  step: AskingStep,
  all: Case[],
  options: PipelineLearning,
  work: Work,
): Promise<[string, LabelledCase][]> {
  const { pipeline } = loaded;
  const goldOf = ({ gold, stepGold }: Case) => (step.name === pipeline.output ? gold : own(stepGold, step.name));
  const cases = all.filter((one) => goldOf(one) !== undefined);
  if (cases.length === 0) {
    throw new TercetError(
      'usage',
      `The cases' gold is for the step "${pipeline.output}". Give that of "${step.name}" in "stepGold".`,
    );
  }
  const { id } = await runTrial(servers, await prepareTrial(loaded, cases, options.budget), options, work);
  const database = await servers.database();
  const [stage, answered] = [lastStageOf(stagesOf(pipeline), step.name), [] as [string, LabelledCase][]];
  for await (const page of finishedDocuments(database, (await readDefinition(database, id)).key)) {
    for (const { position, id: name, text, earlier } of page) {
      const [result, known] = [earlier[stage], cases[position]];
      if (result?.status !== 'completed' || !known) continue;
      answered.push([name, caseOfVote(votedIn(result), rotationOf(step), { gold: goldOf(known) ?? null, text })]);
    }
  }
  const lacking = all.length - answered.length;
  if (lacking > 0)
    servers.options.onNotice(
      `Cases without gold or without a record for "${step.name}" are left out: ${lacking}. The job is ${id}.`,
    );
  return answered;
}
