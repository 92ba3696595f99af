import type { VoteOptions } from '../../shared/consensus/types.ts';
import { TercetError } from '../../shared/errors.ts';
import { checkFields } from '../../shared/learning/fields.ts';
import { learnProfile } from '../../shared/learning/learn.ts';
import type { Profile } from '../../shared/learning/profile.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { toSchema } from '../../shared/schema/to-schema.ts';
import type { GoldCases } from '../evaluation/cases.ts';
import type { WaitOptions } from '../jobs/status.ts';
import { checkedRules } from '../merge.ts';
import type { ConnectOptions } from '../servers.ts';
import { type AnsweredCase, readAnsweredCases } from './answered-cases.ts';
import type { PipelineLearning } from './from-pipeline.ts';

export interface LearnOptions
  extends PipelineLearning,
    ConnectOptions,
    WaitOptions,
    Pick<VoteOptions, 'threshold' | 'resolver' | 'weighted'> {
  /** Its models answer the cases, which are then those of `evaluate`. */
  pipeline?: PipelineSource | string;
  /** Without a pipeline: as for `merge`, like `threshold`, `resolver` and `weighted`. */
  schema?: unknown;
}

/**
 * A profile, to be saved as JSON. Without a pipeline it needs no server and calls no model.
 * @param cases or the path of their file. They may be left out with `fromReviews`.
 */
export async function learn(
  cases: GoldCases | Iterable<AnsweredCase> | AsyncIterable<AnsweredCase> | undefined,
  options: LearnOptions = {},
): Promise<Profile> {
  const { pipeline, schema } = options;
  checkSources(cases !== undefined, options);
  if (pipeline === undefined) {
    return learnFromAnswers(
      cases ?? [],
      { ...checkedRules(options), schema: schema === undefined ? undefined : toSchema(schema) },
      options.fields,
    );
  }
  const [{ Servers }, { learnFromPipeline }] = await Promise.all([
    import('../servers.ts'),
    import('./from-pipeline.ts'),
  ]);
  const servers = await Servers.at(options);
  try {
    return await learnFromPipeline(servers, pipeline, cases as GoldCases | undefined, options, (job) =>
      job.work(options),
    );
  } finally {
    await servers.close();
  }
}

/** Refuses options that would be passed over in silence. */
export function checkSources(hasCases: boolean, options: { [Key in keyof LearnOptions]?: unknown }): void {
  const given = (names: (keyof LearnOptions)[]): string | undefined =>
    names.find((name) => options[name] !== undefined);
  const [ofJobs, ofVotes] = [
    given(['fromReviews', 'step', 'budget', 'batch']),
    given(['schema', 'threshold', 'resolver', 'weighted']),
  ];
  const [complaint] = [
    hasCases || options.fromReviews
      ? []
      : 'Name the cases to learn from, or learn from decisions with --pipeline and --from-reviews.',
    options.pipeline === undefined && ofJobs ? `The option "${ofJobs}" needs a pipeline. Name it with --pipeline.` : [],
    options.pipeline !== undefined && ofVotes
      ? `The pipeline says how its answers are voted on. Leave out "${ofVotes}".`
      : [],
  ].flat();
  if (complaint) throw new TercetError('usage', complaint);
}

export async function learnFromAnswers(
  source: Parameters<typeof readAnsweredCases>[0],
  vote: VoteOptions,
  critical: string[] | undefined,
): Promise<Profile> {
  const cases = await readAnsweredCases(source);
  checkFields(
    cases.map(({ gold }) => gold),
    critical,
  );
  return learnProfile(cases, { vote, critical });
}
