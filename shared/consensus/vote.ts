import { pointerTo } from '../json/json.ts';
import { align } from './align.ts';
import { sumOf } from './arithmetic.ts';
import { Ballot, DEFAULT_THRESHOLD } from './ballot.ts';
import { Jury, type Verdict } from './decide.ts';
import { Evidence } from './evidence.ts';
import { readAnswers } from './tree.ts';
import { trustOf } from './trust.ts';
import type { Answer, Consensus, TracedConsensus, VoteOptions } from './types.ts';

export type { Answer, Consensus, Dispute, FieldReport, Resolver, TracedConsensus, VoteOptions } from './types.ts';

export function vote(answers: Answer[], options: VoteOptions = {}): Consensus {
  const { data, confidence, fields, disputes } = voteWithOrigins(answers, options);
  return { data, confidence, fields, disputes };
}

export function voteWithOrigins(answers: Answer[], options: VoteOptions = {}): TracedConsensus {
  const { schema, text, asked = answers.length, threshold = DEFAULT_THRESHOLD, resolver = 'omit' } = options;
  const root = align(
    readAnswers(
      answers.map(({ value }) => value),
      schema,
    ),
  );
  const { weights, similarity } = trustOf(root);
  const evidence = text ? new Evidence(text) : undefined;
  const jury = new Jury(new Ballot(weights, threshold, options.weighted ?? false), resolver, evidence);
  const verdict = jury.decide(root, '', 'required');
  const fields: Consensus['fields'] = {};
  const origins: TracedConsensus['origins'] = new Map();
  const walk = (at: Verdict, path: string, sources: (string | undefined)[]): void => {
    const from = (child: Verdict, name?: string) =>
      sources.map((source, voter) => {
        const node = child.winner?.nodes.find((each) => each.voter === voter);
        return node && source !== undefined ? pointerTo(source, name ?? node.position) : undefined;
      });
    if (at.fields) origins.set(path, sources);
    for (const [name, child] of at.fields ?? []) walk(child, pointerTo(path, name), from(child, name));
    for (const [index, child] of at.items?.entries() ?? []) walk(child, pointerTo(path, index), from(child));
    const votes = at.winner?.voters.length ?? 0;
    if (!at.fields && !at.items)
      fields[path] = {
        confidence: votes / asked,
        votes,
        of: asked,
        evidence: evidence?.find(at.value).spans[0] ?? null,
      };
  };
  if (verdict)
    walk(
      verdict,
      '',
      answers.map(() => ''),
    );
  const reports = Object.values(fields);
  const disputes = jury.disputes.map(({ path, candidates }) => ({
    path,
    candidates: candidates.map(({ value, voters }) => ({ value, votes: voters.length })),
  }));
  return {
    data: verdict?.value ?? null,
    confidence: sumOf(reports, (field) => field.confidence) / (reports.length || 1),
    fields,
    disputes,
    origins,
    similarity,
  };
}
