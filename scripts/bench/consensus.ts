// Accuracy of the vote on recorded answers, and what `adaptive` saves and costs.
// Usage: npx jiti scripts/bench/consensus.ts SET_FOLDER...
import { firstRound, isSettled } from '../../shared/consensus/adaptive.ts';
import { DEFAULT_THRESHOLD } from '../../shared/consensus/ballot.ts';
import { type Answer, type VoteOptions, vote } from '../../shared/consensus/vote.ts';
import {
  auroc,
  type Case,
  f1,
  leafPaths,
  mean,
  panelsOf,
  printTable,
  readSets,
  rightPaths,
} from './consensus-corpus.ts';

const REVISIONS = 3;
const sets = readSets();
const panels = sets.map((set) => panelsOf(set, REVISIONS));

function perSet(measure: (panel: Case[]) => number): number[] {
  return panels.map((ofSet) => mean(ofSet.map(measure)));
}

function f1Of(panel: Case[], options: VoteOptions, ask = (each: Case): Answer[] => each.answers): number {
  return f1(panel.map((each) => ({ ...each, ...vote(ask(each), { text: each.text ?? undefined, ...options }) })));
}

function aurocOf(panel: Case[], ask = (each: Case): Answer[] => each.answers): number {
  const leaves = panel.flatMap((each) => {
    const { data, fields } = vote(ask(each), { text: each.text ?? undefined });
    const right = new Set(rightPaths(data, each.gold));
    return leafPaths(data).map((path) => ({ confidence: fields[path]?.confidence ?? 0, right: right.has(path) }));
  });
  return auroc(leaves);
}

function askAdaptively({ answers, text }: Case): Answer[] {
  const first = answers.slice(0, firstRound(REVISIONS, DEFAULT_THRESHOLD));
  return isSettled(first, REVISIONS, { text: text ?? undefined }) ? first : answers;
}

printTable(sets, {
  'F1, one answer': perSet((panel) => f1Of(panel, {}, ({ answers }) => answers.slice(0, 1))),
  F1: perSet((panel) => f1Of(panel, {})),
  'F1, without the text': perSet((panel) => f1Of(panel, { text: undefined })),
  'F1, weighted': perSet((panel) => f1Of(panel, { weighted: true })),
  'F1, most-common': perSet((panel) => f1Of(panel, { resolver: 'most-common' })),
  'F1, cluster': perSet((panel) => f1Of(panel, { resolver: 'cluster' })),
  'F1, adaptive': perSet((panel) => f1Of(panel, {}, askAdaptively)),
  'calls saved by adaptive': perSet((panel) => 1 - mean(panel.map((each) => askAdaptively(each).length)) / REVISIONS),
  AUROC: perSet((panel) => aurocOf(panel)),
  'AUROC, adaptive': perSet((panel) => aurocOf(panel, askAdaptively)),
});
