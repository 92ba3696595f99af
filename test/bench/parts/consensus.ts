// Accuracy of the vote on recorded answers, and what `adaptive` saves and costs.
// Usage: npx jiti test/bench/parts/consensus.ts SET_FOLDER...

import { firstRound, isSettled } from '../../../shared/consensus/adaptive.ts';
import { type Answer, type VoteOptions, vote } from '../../../shared/consensus/vote.ts';
import { DEFAULT_THRESHOLD } from '../../../shared/consensus/vote-counter.ts';
import type { Json } from '../../../shared/json/json.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { aurocOf } from '../../../shared/scoring/ranking.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';
import { mean, PANEL_SIZE, panelsOf, printTable, readSetsWithPanels } from './panels.ts';
import type { Case } from './sets.ts';

const sets = readSetsWithPanels();
const panels = sets.map((set) => panelsOf(set, PANEL_SIZE));

function perSet(measure: (panel: Case[]) => number): number[] {
  return panels.map((ofSet) => mean(ofSet.map(measure)));
}

function f1Of(panel: Case[], options: VoteOptions, ask = (each: Case): Answer[] => each.answers): number {
  const dataOf = (each: Case): Json => vote(ask(each), { text: each.text ?? undefined, ...options }).data;
  return scoreOf(panel.map((each) => tallyOf(compare(dataOf(each), each.gold)))).f1;
}

function f1OfEachModel(panel: Case[]): number[] {
  return Array.from({ length: PANEL_SIZE }, (_, offset) =>
    f1Of(panel, {}, ({ answers }) => answers.slice(offset, offset + 1)),
  );
}

function aurocIn(panel: Case[], ask = (each: Case): Answer[] => each.answers): number {
  const leaves = panel.flatMap((each) => {
    const { data, fields } = vote(ask(each), { text: each.text ?? undefined });
    return compare(data, each.gold)
      .filter(({ kind }) => kind !== 'missing')
      .map(({ kind, path }) => ({ confidence: fields[path]?.confidence ?? 0, right: Number(kind === 'right'), of: 1 }));
  });
  return aurocOf(leaves) ?? Number.NaN;
}

function askAdaptively({ answers, text }: Case): Answer[] {
  const first = answers.slice(0, firstRound(PANEL_SIZE, DEFAULT_THRESHOLD));
  return isSettled(first, PANEL_SIZE, { text: text ?? undefined }) ? first : answers;
}

printTable(sets, {
  'F1, one answer': perSet((panel) => mean(f1OfEachModel(panel))),
  "F1, each panel's best model": perSet((panel) => Math.max(...f1OfEachModel(panel))),
  F1: perSet((panel) => f1Of(panel, {})),
  'F1, without the text': perSet((panel) => f1Of(panel, { text: undefined })),
  'F1, weighted': perSet((panel) => f1Of(panel, { weighted: true })),
  'F1, most-common': perSet((panel) => f1Of(panel, { resolver: 'most-common' })),
  'F1, cluster': perSet((panel) => f1Of(panel, { resolver: 'cluster' })),
  'F1, adaptive': perSet((panel) => f1Of(panel, {}, askAdaptively)),
  'calls saved by adaptive': perSet((panel) => 1 - mean(panel.map((each) => askAdaptively(each).length)) / PANEL_SIZE),
  AUROC: perSet((panel) => aurocIn(panel)),
  'AUROC, adaptive': perSet((panel) => aurocIn(panel, askAdaptively)),
});
