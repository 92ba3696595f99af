// Replays recorded answers through a review step with `accuracy`, and counts how often what passes unseen misses it.
import { chanceOfBeingRight } from '../../../shared/learning/calibrate.ts';
import { voteOn } from '../../../shared/learning/cases.ts';
import { onGrid } from '../../../shared/learning/cut-off.ts';
import { isRightAs } from '../../../shared/learning/fields.ts';
import { bestOf, groupBy } from '../../../shared/lists.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { drawing, replay } from '../../support/replay.ts';
import { mean, PANEL_SIZE, panelsOf, printTable, readSetsWithPanels } from './panels.ts';

const [SEEDS, DOCUMENTS, SAMPLE] = [20, 3000, 0.05];
const sets = readSetsWithPanels();

/** The one that most cases have, as a dotted path. */
function commonestField({ cases }) {
  const fields = cases.flatMap(({ gold }) => [...new Set(compare(null, gold).map(({ field }) => field))]);
  const [field] = bestOf([...groupBy(fields, (one) => one)], ([, all]) => all.length);
  return field.replaceAll('/*', '').slice(1).replaceAll('/', '.');
}

function populationsOf(set, fields) {
  return panelsOf(set, PANEL_SIZE).map((panel) =>
    panel.map(({ answers, text, gold }) => {
      const voted = voteOn({ answers, text: text ?? undefined }, {}, { models: {} });
      return {
        score: onGrid(chanceOfBeingRight(voted, undefined, fields)),
        isRight: isRightAs(voted.data, gold, fields),
      };
    }),
  );
}

let seed = 0;
for (const [about, accuracies] of [
  ['records', [0.8, 0.9]],
  ['one field', [0.9, 0.95]],
]) {
  const populations = sets.map((set) => populationsOf(set, about === 'records' ? undefined : [commonestField(set)]));
  const rows = {
    'right unreviewed': populations.map((panels) => mean(panels.flat().map(({ isRight }) => Number(isRight)))),
  };
  for (const [accuracy, isPile] of accuracies.flatMap((one) => [
    [one, false],
    [one, true],
  ])) {
    const runs = populations.map((panels) =>
      panels.flatMap((population) =>
        Array.from({ length: SEEDS }, () => {
          const random = drawing(seed++);
          const next = () => population[Math.floor(random() * population.length)];
          return replay(next, { documents: DOCUMENTS, accuracy, sample: SAMPLE, random, isPile });
        }),
      ),
    );
    const figures = {
      missed: ({ isKept }) => Number(!isKept),
      reviewed: ({ reviewed }) => reviewed,
      'false drift': ({ drifts }) => Number(drifts.length > 0),
    };
    for (const [name, figure] of Object.entries(figures)) {
      rows[`${accuracy}, ${isPile ? 'pile' : 'stream'}: ${name}`] = runs.map((ofSet) => mean(ofSet.map(figure)));
    }
  }
  console.log(`${about}, in ${SEEDS * populations.flat().length} replays a row`);
  printTable(sets, rows);
}
