// Fits the weights in shared/matching/confidence.ts, and scores each set with that set left out of the fit.
// Usage: npx jiti test/bench/parts/matching-fit.ts SET_FOLDER...
// A set has known.jsonl, and mentions.jsonl with the right row's id or null in `match`.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sumOf } from '../../../shared/lists.ts';
import {
  chancesOf,
  FEATURE_NAMES,
  LIKELY,
  oddsOf,
  SURE,
  WEIGHTS,
  weighed,
} from '../../../shared/matching/confidence.ts';
import { RowIndex, textOf } from '../../../shared/matching/row-index.ts';
import { addMultiple, solve } from './newton.ts';

const RIDGE = 1e-4;
/** On sets that it has not seen, the plain fit is less sure than it is right. */
const BOLDER = 0.35;
const NEWTON_STEPS = 5;
const LONGEST_STEP = 2;
/** To see what a feature is worth. */
const WITHOUT = process.env.WITHOUT?.split(',') ?? [];
const NAMES = FEATURE_NAMES.filter((name) => !WITHOUT.includes(name));

function readSet(folder) {
  const lines = (name) => readFileSync(join(folder, name), 'utf8').trim().split('\n').map(JSON.parse);
  const [known, mentions] = [lines('known.jsonl'), lines('mentions.jsonl')];
  const fields = Object.keys(known[0]).filter((name) => name !== 'id');
  const index = new RowIndex(fields.map(() => 'similar'));
  for (const row of known) index.add(JSON.stringify([[row.id], fields.map((name) => row[name])]));
  const cases = mentions.map((mention) => {
    const { rows, features } = index.shortlist(fields.map((name) => textOf(mention[name])));
    return {
      mention,
      rows,
      features,
      hasMatch: mention.match !== null,
      right: rows.findIndex(([[id]]) => id === mention.match),
    };
  });
  return { name: basename(folder), cases };
}

/** A choice among each mention's rows and "none", by Newton's method. Each set counts the same. */
function fit(sets) {
  const weights = Object.fromEntries(FEATURE_NAMES.map((name) => [name, NAMES.includes(name) ? WEIGHTS[name] : 0]));
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const rows = NAMES.map((name) => {
      const ridge = name === 'base' ? 0 : RIDGE;
      return [...NAMES.map((other) => ridge * Number(name === other)), -ridge * weights[name]];
    });
    for (const { cases } of sets) {
      for (const { features, right } of cases) {
        const chances = chancesOf(features.map((one) => weighed(one, weights)));
        const vectors = features.map((one) => NAMES.map((name) => one[name]));
        const mean = NAMES.map((_, at) => sumOf(vectors, (vector, row) => chances[row] * vector[at]));
        const share = 1 / cases.length / sets.length;
        for (const [at, row] of rows.entries()) {
          for (const [index, vector] of vectors.entries())
            addMultiple(row, vector, share * chances[index] * vector[at]);
          addMultiple(row, mean, -share * mean[at]);
          row[NAMES.length] += share * ((vectors[right]?.[at] ?? 0) - mean[at]);
        }
      }
    }
    const changes = solve(rows);
    const damping = Math.min(1, LONGEST_STEP / Math.hypot(...changes));
    for (const [at, change] of changes.entries()) weights[NAMES[at]] += damping * change;
  }
  return { ...weights, base: weights.base + BOLDER };
}

function linksOf({ cases }, weights) {
  return cases.map((one) => {
    const chances = chancesOf(one.features.map((features) => oddsOf(features, weights)));
    const confidence = Math.max(0, ...chances);
    return {
      ...one,
      confidence,
      chosen: chances.indexOf(confidence),
      isRight: one.right >= 0 && chances[one.right] === confidence,
    };
  });
}

function scoreOf(links) {
  const count = (test) => links.filter(test).length;
  const [wanted, rightFrom] = [
    count(({ hasMatch }) => hasMatch),
    (least) => count((one) => one.confidence >= least && one.isRight),
  ];
  return {
    f1: (2 * rightFrom(LIKELY)) / (count(({ confidence }) => confidence >= LIKELY) + wanted),
    sureRight: rightFrom(SURE) / count(({ confidence }) => confidence >= SURE),
    foundSurely: rightFrom(SURE) / wanted,
    lostByIndex: count(({ hasMatch, right }) => hasMatch && right < 0) / wanted,
  };
}

function printScores(title, all) {
  const scores = all.map(scoreOf);
  const mean = Object.fromEntries(
    Object.keys(scores[0]).map((key) => [key, sumOf(scores, (one) => one[key]) / scores.length]),
  );
  const shown = (score) =>
    Object.fromEntries(Object.entries(score).map(([key, value]) => [key, Number(value.toFixed(3))]));
  console.log(title);
  console.table(Object.fromEntries([...scores, mean].map((score, at) => [sets[at]?.name ?? 'mean', shown(score)])));
}

const sets = process.argv.slice(2).map(readSet);
const weights = fit(sets);
const heldOut = sets.map((set) => linksOf(set, fit(sets.filter((other) => other !== set))));
console.log(JSON.stringify(Object.fromEntries(FEATURE_NAMES.map((name) => [name, Number(weights[name].toFixed(2))]))));
printScores(
  'Fitted on all sets',
  sets.map((set) => linksOf(set, weights)),
);
printScores('With each set left out of the fit', heldOut);
const bounds = [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 1];
console.table(
  bounds.slice(1).map((to, at) => {
    const links = heldOut.flat().filter(({ confidence }) => confidence > bounds[at] && confidence <= to);
    const right = (links.filter(({ isRight }) => isRight).length / links.length).toFixed(2);
    return { 'confidence up to (set left out)': to, mentions: links.length, right };
  }),
);
