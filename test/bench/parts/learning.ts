// Learns from 30 cases of half a set and scores the other half, as a user's profile would be scored.
// It varies each of the profile's settings, and chooses them also with one set left out.
import { calibrated, chanceOfBeingRight } from '../../../shared/learning/calibrate.ts';
import { voteOn } from '../../../shared/learning/cases.ts';
import { isRight } from '../../../shared/learning/fields.ts';
import { fitCalibration, PRIORS } from '../../../shared/learning/fit.ts';
import { logit, sigmoid } from '../../../shared/learning/logistic.ts';
import { meritsOf, rankModels } from '../../../shared/learning/models.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { aurocOf, calibrationErrorOf } from '../../../shared/scoring/ranking.ts';
import { mean, PANEL_SIZE, panelsOf, printTable, readSetsWithPanels } from './panels.ts';

const LABELS = 30;
/** Set it in log-odds, to stand in for documents on which the unlearnt confidence is worse. */
const OVERCONFIDENCE = Number(process.env.OVERCONFIDENCE ?? 0);
const sets = readSetsWithPanels();
const splits = sets.map((set) =>
  panelsOf(set, PANEL_SIZE).map((panel) => {
    const judged = panel.map((one) => {
      const labelled = { ...one, text: one.text ?? undefined };
      const voted = voteOn(labelled, {}, { models: {} });
      for (const report of Object.values(voted.fields))
        report.confidence = sigmoid(logit(report.confidence) + OVERCONFIDENCE);
      return { voted, leaves: compare(voted.data, one.gold), merits: meritsOf(labelled) };
    });
    return [0, 1].map((half) => judged.filter((_, at) => at % 2 === half));
  }),
);

const loss = (all) =>
  -mean(all.map(({ confidence, right }) => Math.log(Math.max(1e-4, right ? confidence : 1 - confidence))));

function measure(halves, isLearnt) {
  const [values, records] = [[], []];
  for (const [at, unseen] of halves.entries()) {
    const seen = halves[1 - at].slice(0, LABELS);
    const profile = isLearnt ? fitCalibration(seen, rankModels(seen.map(({ merits }) => merits))) : undefined;
    for (const { voted: plain, leaves } of unseen) {
      const voted = profile ? calibrated(plain, profile) : plain;
      records.push({ confidence: chanceOfBeingRight(voted, profile), right: Number(isRight(leaves)), of: 1 });
      for (const { kind, path } of leaves.filter((leaf) => leaf.kind !== 'missing')) {
        values.push({ confidence: voted.fields[path].confidence, right: Number(kind === 'right'), of: 1 });
      }
    }
  }
  return {
    auroc: aurocOf(values),
    fieldError: calibrationErrorOf(values),
    recordError: calibrationErrorOf(records),
    recordAuroc: aurocOf(records) ?? 0.5,
    loss: loss(values) + loss(records),
  };
}

function measureAll(isLearnt = true) {
  const all = splits.map((panels) => panels.map((halves) => measure(halves, isLearnt)));
  return Object.fromEntries(
    Object.keys(all[0][0]).map((key) => [key, all.map((panels) => mean(panels.map((one) => one[key])))]),
  );
}

const [unlearnt, learnt] = [measureAll(false), measureAll()];
const rivals = { 'as set': learnt };
for (const [name, prior] of Object.entries(PRIORS)) {
  const usual = { ...prior };
  const changes = {
    narrow: { spread: usual.spread / 2 },
    wide: { spread: usual.spread * 2 },
    bold: { noise: Math.max(0, usual.noise - 1) },
    shy: { noise: usual.noise + 1 },
  };
  for (const [label, change] of Object.entries(changes)) {
    Object.assign(prior, usual, change);
    rivals[`${name}, ${label}`] = measureAll();
  }
  Object.assign(prior, usual);
}
const chosen = sets.map((_, left) => {
  const lossOf = (figures) => mean(figures.loss.filter((_, at) => at !== left));
  return Object.values(rivals).toSorted((one, other) => lossOf(one) - lossOf(other))[0];
});
for (const key of Object.keys(learnt)) {
  console.log(key);
  const leftOut = chosen.map((figures, at) => figures[key][at]);
  const others = process.env.VERBOSE ? Object.entries(rivals).map(([name, figures]) => [name, figures[key]]) : [];
  printTable(sets, {
    unlearnt: unlearnt[key],
    learnt: learnt[key],
    'chosen on the other sets': leftOut,
    ...Object.fromEntries(others),
  });
}
