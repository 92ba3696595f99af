import { TercetError } from '../errors.ts';
import { sumOf } from '../lists.ts';
import { align } from './align.ts';
import { Ballot, DEFAULT_THRESHOLD } from './ballot.ts';
import { confidenceOf, rounded } from './confidence.ts';
import { FieldVoter, type OpenQuestion } from './decide.ts';
import { dissentIn } from './dissent.ts';
import { Evidence } from './evidence.ts';
import { originsOf } from './origins.ts';
import { type Leaf, leavesOf } from './signals.ts';
import { readAnswers } from './tree.ts';
import { trustOf } from './trust.ts';
import type { Answer, Consensus, Dispute, TracedConsensus, VoteOptions } from './types.ts';
import { decreed, type Verdict } from './verdict.ts';

export type { Answer, Consensus, Dispute, FieldReport, Resolver, TracedConsensus, VoteOptions } from './types.ts';

interface Outcome {
  verdict: Verdict;
  leaves: Leaf[];
  disputes: OpenQuestion[];
  asked: number;
  ballot: Ballot;
  evidence: Evidence | undefined;
  similarity: number | null;
}

/** One record from several answers, with the confidence and the evidence of each value. See docs/consensus.md. */
export function vote(answers: Answer[], options: VoteOptions = {}): Consensus {
  return report(deliberate(answers, options), answers);
}

/** As `vote`, and also where each object came from, where the answers differ and how alike the answers were. */
export function voteWithOrigins(answers: Answer[], options: VoteOptions = {}): TracedConsensus {
  const outcome = deliberate(answers, options);
  const origins = originsOf(outcome.verdict, answers.length);
  const dissent = dissentIn(outcome.verdict, outcome.ballot, outcome.evidence).map((one) => named(one, answers));
  return { ...report(outcome, answers), origins, dissent, similarity: outcome.similarity };
}

/** The vote up to the signals of confidence, which is where the fitting of their weights takes over. */
export function deliberate(answers: Answer[], options: VoteOptions): Outcome {
  if (answers.length === 0) throw new TercetError('usage', 'There is nothing to vote on. Give at least one answer.');
  const { schema, text, threshold = DEFAULT_THRESHOLD, resolver = 'omit', weighted = false } = options;
  const asked = Math.max(options.asked ?? 0, answers.length);
  const evidence = text ? new Evidence(text) : undefined;
  const values = answers.map(({ value }) => value);
  const root = align(readAnswers(values, schema, evidence), evidence);
  const trust = trustOf(root);
  const ballot = new Ballot(trust.weights, threshold, weighted);
  const fieldVoter = new FieldVoter(ballot, resolver, schema, evidence);
  const verdict = fieldVoter.decide(root, '', 'required') ?? decreed(null, root);
  const leaves = leavesOf(verdict, asked, evidence);
  return { verdict, leaves, disputes: fieldVoter.disputes, asked, ballot, evidence, similarity: trust.similarity };
}

function report({ verdict, leaves, disputes, asked }: Outcome, answers: Answer[]): Consensus {
  const fields: Consensus['fields'] = {};
  let total = 0;
  for (const { path, isContainer, votes, span, signals } of leaves) {
    const confidence = confidenceOf(signals);
    total += confidence;
    if (!isContainer)
      fields[path] = { confidence: rounded(confidence), votes, of: asked, evidence: span ? { ...span } : null };
  }
  // A value lost in a dispute counts against the record, or leaving things out would raise its confidence.
  const lost = sumOf(disputes, ({ path }) => Number(!Object.hasOwn(fields, path)));
  return {
    data: verdict.value,
    confidence: rounded(total / (leaves.length + lost)),
    fields,
    disputes: disputes.map((dispute) => named(dispute, answers)),
  };
}

function named({ path, candidates }: OpenQuestion, answers: Answer[]): Dispute {
  return {
    path,
    candidates: candidates.map(({ value, voters }) => {
      const models = voters.flatMap((voter) => answers[voter]?.model ?? []);
      return { value, votes: voters.length, ...(models.length > 0 && { models }) };
    }),
  };
}
