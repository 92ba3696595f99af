// Replays recorded answers through a review step with `accuracy`, and counts how often what passes unseen reaches it.
import { chanceOfBeingRight } from '../../../shared/learning/calibrate.ts';
import { voteOn } from '../../../shared/learning/cases.ts';
import { onGrid } from '../../../shared/learning/cut-off.ts';
import { isRightAs } from '../../../shared/learning/fields.ts';
import { drawing, replay } from '../../support/replay.ts';
import { mean, PANEL_SIZE, panelsOf, readSetsWithPanels } from './panels.ts';

const [SEEDS, DOCUMENTS, SAMPLE] = [20, 3000, 0.05];
const ACCURACIES = [0.8, 0.9, 0.95];
const percent = (share) => `${(100 * share).toFixed(1)}%`;

const sets = readSetsWithPanels().map((set) => ({
  name: set.name,
  populations: panelsOf(set, PANEL_SIZE).map((panel) =>
    panel.map(({ answers, text, gold }) => {
      const voted = voteOn({ answers, text: text ?? undefined }, {}, { models: {} });
      return { score: onGrid(chanceOfBeingRight(voted, undefined)), isRight: isRightAs(voted.data, gold) };
    }),
  ),
}));

let seed = 0;
const rowOf = (runs) => {
  const passing = runs.filter(({ passed }) => passed > 0);
  return {
    replays: runs.length,
    'with any passed': passing.length,
    'accuracy kept in those': passing.length > 0 ? percent(mean(passing.map(({ isKept }) => Number(isKept)))) : '',
    reviewed: percent(mean(runs.map(({ reviewed }) => reviewed))),
    'false drifts': runs.filter(({ drifts }) => drifts.length > 0).length,
  };
};
for (const isPile of [false, true]) {
  const table = {};
  for (const accuracy of ACCURACIES) {
    const bySet = sets.map(({ name, populations }) => {
      const runs = populations.flatMap((population) =>
        Array.from({ length: SEEDS }, () => {
          const random = drawing(seed++);
          const next = () => population[Math.floor(random() * population.length)];
          return replay(next, { documents: DOCUMENTS, accuracy, sample: SAMPLE, random, isPile });
        }),
      );
      table[`${accuracy} ${name}`] = rowOf(runs);
      return runs;
    });
    table[`${accuracy} all`] = rowOf(bySet.flat());
  }
  console.log(isPile ? 'As a pile' : 'As a stream');
  console.table(table);
}
