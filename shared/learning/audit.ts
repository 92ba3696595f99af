// How a review step draws its sample and scores its documents. What a reviewer then decides becomes a label.
import { createHash } from 'node:crypto';
import { digestOf } from '../digest.ts';
import type { StageSuccess } from '../jobs/results.ts';
import { compareText } from '../lists.ts';
import { modelOf, modelsInUse, type Pipeline, stepOf } from '../pipeline/pipeline.ts';
import { isAsking, type ReviewStep } from '../pipeline/steps.ts';
import { chanceOfBeingRight, votedIn } from './calibrate.ts';
import { type Check, type CutOff, onGrid } from './cut-off.ts';
import { digestOfFields, isSameFields } from './fields.ts';
import { identityOf } from './misfit.ts';
import type { Profile } from './profile.ts';

/** What a document is held with, for its label. */
export interface Audit {
  scorer: string;
  score: number;
  /** One over its chance of being held. */
  weight: number;
  /** It is in the sample, whether or not it would be held anyway. */
  isDrawn: boolean;
  /** Only the sample has held it. */
  isSpotCheck: boolean;
}

export const SPOT_CHECK = 'It was drawn at random, to check those that pass unseen.';

/** A review step's scores. Labels count only for the scores that they were given with. */
export class Scorer {
  /** Changes with whatever makes a score mean something else. */
  readonly id: string;
  private readonly profile: Profile | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    readonly step: ReviewStep,
  ) {
    const reviewed = stepOf(pipeline, step.from);
    this.profile = isAsking(reviewed) ? reviewed.profile : undefined;
    const sources = isAsking(reviewed)
      ? [reviewed]
      : pipeline.steps.slice(0, pipeline.steps.indexOf(reviewed)).filter(isAsking);
    const models = modelsInUse({ ...pipeline, steps: sources }).map((name) => identityOf(modelOf(pipeline, name)));
    const votes = sources.map(({ schema, revisions, profile }) => [digestOfFields(schema), revisions, profile ?? null]);
    this.id = digestOf([step.from, step.fields?.toSorted(compareText) ?? null, models.sort(compareText), votes]).slice(
      0,
      16,
    );
  }

  /** The profile's held-out cases, if they are about the same fields. */
  get checks(): Check[] {
    return this.profile && isSameFields(this.profile.critical?.fields, this.step.fields) ? this.profile.checks : [];
  }

  scoreOf(result: StageSuccess): number {
    return onGrid(chanceOfBeingRight(votedIn(result), this.profile, this.step.fields));
  }

  /** By its id, so that a rerun draws the same documents. */
  draws(id: string): boolean {
    const hash = createHash('sha256').update([this.pipeline.name, this.step.name, id].join('\0')).digest();
    return hash.readUInt32BE() / 2 ** 32 < (this.step.sample ?? 0);
  }
}

const percentOf = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

/** Why a cut-off lets nothing pass. */
export function sentenceOnLack({ labels, needed }: CutOff, accuracy: number): string {
  const aim = `an accuracy of ${percentOf(accuracy)}`;
  return labels < needed
    ? `It takes at least ${needed} reviewed documents to show ${aim}, and there are ${labels}.`
    : `The ${labels} reviewed documents do not show ${aim} for any score. It takes ${needed} of the surest without an error, or more with some.`;
}

/** Why a document may not pass, if it may not. */
export function shortfallOf(score: number, cutOff: CutOff, accuracy: number): string | undefined {
  if (cutOff.score === null) return sentenceOnLack(cutOff, accuracy);
  return score < cutOff.score
    ? `Its score of ${score} is below ${cutOff.score}, which an accuracy of ${percentOf(accuracy)} takes.`
    : undefined;
}
