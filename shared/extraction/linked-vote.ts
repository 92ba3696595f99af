import { isSettled } from '../consensus/adaptive.ts';
import type { Answer, Dispute, TracedConsensus, VoteOptions } from '../consensus/types.ts';
import { voteWithOrigins } from '../consensus/vote.ts';
import { type Json, mapLeaves } from '../json/json.ts';
import { leafPointers } from '../json/pointers.ts';
import type { Schema } from '../schema/model.ts';
import { project } from '../schema/walk.ts';
import { linkTargetsOf, mapLinkShapes, rewriteLinks } from './links.ts';

type Options = VoteOptions & { schema: Schema };

/** No reply holds NUL, so this cannot be mistaken for a model's text. */
const TOKEN = '\0';

/**
 * A vote on answers whose links are pointers into each answer's own order. A first vote, without the links, finds which
 * objects are the same. In the second a link is a token for its target, and counts like any other value.
 * @param settled pointers that mean the same in every answer.
 */
export function linkedVote(answers: Answer[], options: Options, settled: Set<string>): TracedConsensus {
  if (linkTargetsOf(options.schema).size === 0) return voteWithOrigins(answers, options);
  const tokenised = withLinkTokens(answers, options, settled);
  const consensus = voteWithOrigins(tokenised.answers, tokenised.options);

  const pointers = new Map([...settled].map((pointer) => [TOKEN + pointer, pointer]));
  for (const [pointer, sources] of consensus.origins) {
    for (const [voter, source] of sources.entries()) {
      const token = source === undefined ? undefined : tokenised.tokenOf(voter, source);
      if (token && !pointers.has(token)) pointers.set(token, pointer);
    }
  }
  rewriteLinks(options.schema, consensus.data, ({ value }) => pointers.get(value));
  const leaves = new Set(leafPointers(consensus.data));
  const shown = (value: Json): Json =>
    mapLeaves(value, (leaf) => (isToken(leaf) ? (pointers.get(leaf) ?? null) : leaf));
  const untokenised = ({ path, candidates }: Dispute): Dispute => ({
    path,
    candidates: candidates.map((candidate) => ({ ...candidate, value: shown(candidate.value) })),
  });
  return {
    ...consensus,
    fields: Object.fromEntries(Object.entries(consensus.fields).filter(([pointer]) => leaves.has(pointer))),
    disputes: consensus.disputes.map(untokenised),
    dissent: consensus.dissent.map(untokenised),
  };
}

export function isLinkedVoteSettled(
  answers: Answer[],
  revisions: number,
  options: Options,
  settled: Set<string>,
): boolean {
  if (answers.length === 0 || linkTargetsOf(options.schema).size === 0) return isSettled(answers, revisions, options);
  const tokenised = withLinkTokens(answers, options, settled);
  return isSettled(tokenised.answers, revisions, tokenised.options);
}

interface WithLinkTokens {
  answers: Answer[];
  options: Options;
  tokenOf(voter: number, pointer: string): string | undefined;
}

function withLinkTokens(answers: Answer[], options: Options, settled: Set<string>): WithLinkTokens {
  const { schema, resolver } = options;
  const unlinked = mapLinkShapes(schema, () => undefined);
  const { origins } = voteWithOrigins(
    answers.map(({ value }) => ({ value: project(unlinked, value) })),
    { ...options, schema: unlinked, resolver: 'omit' },
  );
  const agreed = new Map(
    [...origins].flatMap(([pointer, sources]) => sources.map((source, voter) => [`${voter} ${source}`, pointer])),
  );
  const tokenOf = (voter: number, source: string): string | undefined => {
    const pointer = settled.has(source) ? source : agreed.get(`${voter} ${source}`);
    return pointer === undefined ? undefined : TOKEN + pointer;
  };

  const used = new Set<string>();
  const rewritten = answers.map((answer, voter) => {
    const value = project(schema, answer.value);
    rewriteLinks(schema, value, (link) => {
      const token = tokenOf(voter, link.value);
      if (token) used.add(token);
      return token;
    });
    return { ...answer, value };
  });
  // As an enum, a token is compared exactly, and is not looked for in the document.
  const values = [...used];
  const voted = mapLinkShapes(schema, (_, { nullable }) => ({ kind: 'enum', values, nullable }));
  const guarded: Options['resolver'] =
    typeof resolver === 'function'
      ? (path, said, weights) => (said.flat().some(isToken) ? undefined : resolver(path, said, weights))
      : resolver;
  return { answers: rewritten, options: { ...options, schema: voted, resolver: guarded }, tokenOf };
}

function isToken(value: Json): value is string {
  return typeof value === 'string' && value.startsWith(TOKEN);
}
