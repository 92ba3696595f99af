import { TercetError } from '../errors.ts';
import { Evidence } from '../evidence/evidence.ts';
import { own } from '../json/json.ts';
import { sumOf } from '../lists.ts';
import { align } from './align.ts';
import { confidenceOf, rounded } from './confidence.ts';
import { dissentIn } from './dissent.ts';
import { type Leaf, leavesOf } from './features.ts';
import { FieldVoter, type SlotDispute } from './field-voter.ts';
import { originsOf } from './origins.ts';
import { type SlotResult, unvotedResult } from './slot-result.ts';
import { readAnswers } from './tree.ts';
import type { Answer, Consensus, Dispute, TracedConsensus, VoteOptions } from './types.ts';
import { DEFAULT_THRESHOLD, VoteCounter } from './vote-counter.ts';
import { voterWeightsOf } from './voter-weights.ts';

export type { Answer, Consensus, Dispute, FieldReport, Resolver, TracedConsensus, VoteOptions } from './types.ts';

interface Outcome {
  result: SlotResult;
  leaves: Leaf[];
  disputes: SlotDispute[];
  asked: number;
  counter: VoteCounter;
  evidence: Evidence | undefined;
  similarity: number | null;
}

/** One record from several answers, with the confidence and the evidence of each value. See docs/consensus.md. */
export function vote(answers: Answer[], options: VoteOptions = {}): Consensus {
  return report(decideFields(answers, options), answers);
}

/** As `vote`, and also where each object came from, where the answers differ and how alike the answers were. */
export function voteWithOrigins(answers: Answer[], options: VoteOptions = {}): TracedConsensus {
  const outcome = decideFields(answers, options);
  const origins = originsOf(outcome.result, answers.length);
  const isUnanimous = answers.every(({ value }) => value === answers[0]?.value) && outcome.disputes.length === 0;
  const differences = isUnanimous ? [] : dissentIn(outcome.result, outcome.counter, outcome.evidence);
  const dissent = differences.map((one) => withModelNames(one, answers));
  return { ...report(outcome, answers), origins, dissent, similarity: outcome.similarity };
}

/** The vote up to the features of confidence, which is where the fitting of their weights takes over. */
export function decideFields(answers: Answer[], options: VoteOptions): Outcome {
  if (answers.length === 0) throw new TercetError('usage', 'There is nothing to vote on. Give at least one answer.');
  const { schema, text, threshold = DEFAULT_THRESHOLD, resolver = 'omit', weighted = false } = options;
  const asked = Math.max(options.asked ?? 0, answers.length);
  const evidence = text ? new Evidence(text, options.recognized, options.contextLength) : undefined;
  const values = answers.map(({ value }) => value);
  const root = align(readAnswers(values, schema, evidence), evidence);
  const trust = answers.map(({ model = '' }) => own(options.trust ?? {}, model) ?? 1);
  const { weights, similarity } = voterWeightsOf(root, trust);
  const counter = new VoteCounter(weights, threshold, weighted);
  const fieldVoter = new FieldVoter(counter, resolver, schema, evidence);
  const result = fieldVoter.decide(root, '', 'required') ?? unvotedResult(null, root);
  const leaves = leavesOf(result, asked, evidence);
  return { result, leaves, disputes: fieldVoter.disputes, asked, counter, evidence, similarity };
}

function report({ result, leaves, disputes, asked }: Outcome, answers: Answer[]): Consensus {
  const fields: Consensus['fields'] = {};
  let total = 0;
  for (const { path, isContainer, votes, span, features } of leaves) {
    const confidence = confidenceOf(features);
    total += confidence;
    if (!isContainer)
      fields[path] = { confidence: rounded(confidence), votes, of: asked, evidence: span ? { ...span } : null };
  }
  // A value lost in a dispute counts against the record, or leaving things out would raise its confidence.
  const lost = sumOf(disputes, ({ path }) => Number(!Object.hasOwn(fields, path)));
  return {
    data: result.value,
    confidence: rounded(total / (leaves.length + lost)),
    fields,
    disputes: disputes.map((dispute) => withModelNames(dispute, answers)),
  };
}

function withModelNames({ path, candidates }: SlotDispute, answers: Answer[]): Dispute {
  return {
    path,
    candidates: candidates.map(({ value, voters }) => {
      const models = voters.flatMap((voter) => answers[voter]?.model ?? []);
      return { value, votes: voters.length, ...(models.length > 0 && { models }) };
    }),
  };
}
