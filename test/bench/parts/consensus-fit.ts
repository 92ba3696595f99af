// Fits the weights in shared/consensus/confidence.ts, and checks them on each set with that set left out of the fit.
// Usage: npx jiti test/bench/parts/consensus-fit.ts SET_FOLDER...

import { type ConfidenceFeatures, confidenceOf, FEATURE_NAMES } from '../../../shared/consensus/confidence.ts';
import { decideFields } from '../../../shared/consensus/vote.ts';
import { sumOf } from '../../../shared/lists.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { aurocOf, type Rated } from '../../../shared/scoring/ranking.ts';
import { addMultiple, solve } from './newton.ts';
import { mean, PANEL_SIZE, panelsOf, printTable, readSetsWithPanels } from './panels.ts';
import type { Case } from './sets.ts';

/** How much panels of each size count. Three is the default; the others keep confidence true for any `revisions`. */
const PANEL_SHARES = new Map([
  [1, 0.1],
  [2, 0.1],
  [3, 0.7],
  [5, 0.1],
]);
/** Pulls the weights towards zero, so that a feature which few leaves show cannot get a large one. */
const RIDGE = 3e-4;
const NEWTON_STEPS = 8;

interface Example {
  features: ConfidenceFeatures;
  /** 1 or 0. */
  right: number;
}

function examplesOf(panel: Case[]): Example[] {
  return panel.flatMap(({ answers, text, gold }) => {
    const { result, leaves } = decideFields(answers, { text: text ?? undefined });
    const given = compare(result.value, gold).filter(({ kind }) => kind !== 'missing');
    const kinds = new Map(given.map(({ path, kind }) => [path, kind]));
    return leaves
      .filter(({ path }) => kinds.has(path))
      .map(({ path, features }) => ({ features, right: Number(kinds.get(path) === 'right') }));
  });
}

/** Logistic regression by Newton's method. Each sample counts by its share, however many leaves it has. */
function fit(samples: { examples: Example[]; share: number }[]): ConfidenceFeatures {
  const total = sumOf(samples, ({ share }) => share);
  const weights = Object.fromEntries(FEATURE_NAMES.map((name) => [name, 0])) as ConfidenceFeatures;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    // Each row holds the curvature along every feature, and then the slope.
    const rows = FEATURE_NAMES.map((name) => [
      ...FEATURE_NAMES.map((other) => RIDGE * Number(name === other)),
      -RIDGE * weights[name],
    ]);
    for (const { examples, share } of samples) {
      for (const { features, right } of examples) {
        const chance = confidenceOf(features, weights);
        const terms = [...FEATURE_NAMES.map((name) => chance * (1 - chance) * features[name]), right - chance];
        FEATURE_NAMES.forEach((name, index) => {
          addMultiple(rows[index] ?? [], terms, (features[name] * share) / total / examples.length);
        });
      }
    }
    const change = solve(rows);
    for (const [index, name] of FEATURE_NAMES.entries()) weights[name] += change[index] ?? 0;
  }
  return weights;
}

const sets = readSetsWithPanels();
const samples = sets.flatMap((set) =>
  [...PANEL_SHARES].flatMap(([size, share]) => {
    const panels = panelsOf(set, size).map(examplesOf);
    return panels.length > 0 ? [{ set, size, share, panels, examples: panels.flat() }] : [];
  }),
);
const tests = samples.filter(({ size }) => size === PANEL_SIZE);
const rate = (examples: Example[], weights: ConfidenceFeatures): Rated[] =>
  examples.map(({ features, right }) => ({ confidence: confidenceOf(features, weights), right, of: 1 }));
const auroc = (leaves: Rated[]): number => aurocOf(leaves) ?? Number.NaN;

const weights = fit(samples);
const heldOut = tests.map(({ set, panels }) => {
  const unseen = fit(samples.filter((sample) => sample.set !== set));
  return panels.map((panel) => rate(panel, unseen));
});
console.log(Object.fromEntries(FEATURE_NAMES.map((name) => [name, Number(weights[name].toFixed(2))])));
printTable(sets, {
  'AUROC, fitted on all sets': tests.map(({ panels }) => mean(panels.map((panel) => auroc(rate(panel, weights))))),
  'AUROC, set left out': heldOut.map((panels) => mean(panels.map(auroc))),
});

const bounds = [0, 0.5, 0.7, 0.9, 0.97, 1];
console.table(
  bounds.slice(1).map((to, index) => {
    const leaves = heldOut.flat(2).filter(({ confidence }) => confidence > (bounds[index] ?? 0) && confidence <= to);
    const right = mean(leaves.map((leaf) => leaf.right)).toFixed(2);
    return { 'confidence up to (set left out)': to, leaves: leaves.length, right };
  }),
);
