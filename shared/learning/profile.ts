import { z } from 'zod';
import type { Answer, VoteOptions } from '../consensus/types.ts';
import { own } from '../json/json.ts';

const share = z.number().min(0).max(1);
/** A straight line on the scale of log-odds. */
const line = z.object({ shift: z.number(), slope: z.number().positive() });
const quality = z.object({ f1: share, auroc: share.nullable(), fieldError: share, recordError: share });

/** What `tercet learn` writes. docs/learning.md explains each key. */
export const profileSource = z.object({
  profile: z.literal(1, 'Expected a profile of format 1, as this tercet writes with `tercet learn`'),
  cases: z.int().positive(),
  /** Only where it was learnt with a pipeline: a digest of the schema's fields. */
  schema: z.string().optional(),
  /** On cases that it was not learnt from. Null if they are too few. */
  heldOut: z.object({ recordsRight: share, without: quality, with: quality, gains: z.array(z.string()) }).nullable(),
  models: z.record(
    z.string(),
    z.object({ model: z.string().optional(), f1: share, trust: z.number().positive(), ask: z.boolean() }),
  ),
  values: line.extend({ backing: z.number() }),
  /** By path, with `*` for each place in a list. */
  fields: z.record(
    z.string(),
    z.object({ values: z.int(), right: z.int(), shift: z.number(), models: z.record(z.string(), share) }),
  ),
  records: line,
  critical: line.extend({ fields: z.array(z.string()) }).optional(),
  /** The held-out cases, by the chance that they were given: of the critical fields, or else of the record. */
  checks: z.array(z.object({ score: share, cases: z.int(), wrong: z.int(), weight: z.number() })),
});

export type Profile = z.output<typeof profileSource>;
export type Line = z.output<typeof line>;

/** With fewer answers, a share counted in trust is the plain majority. */
const FEWEST_WEIGHTED = 4;

/** Without those of the models that are not worth asking, unless no other has answered. */
export function answersHeeded({ models }: Pick<Profile, 'models'>, answers: Answer[]): Answer[] {
  const heeded = answers.filter(({ model = '' }) => own(models, model)?.ask !== false);
  return heeded.some(({ value }) => value !== null) ? heeded : answers;
}

/** How the vote on so many answers goes under a profile. */
export function trustingOptions(
  { models }: Pick<Profile, 'models'>,
  answers: number,
): Pick<VoteOptions, 'trust' | 'weighted'> {
  const trusts = Object.entries(models).map(([name, { trust }]) => [name, trust] as const);
  if (trusts.every(([, trust]) => trust === 1)) return {};
  return { trust: Object.fromEntries(trusts), ...(answers >= FEWEST_WEIGHTED && { weighted: true }) };
}
