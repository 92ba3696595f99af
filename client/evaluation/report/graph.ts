import { sumOf } from '../../../shared/lists.ts';
import { clip } from '../../../shared/schema/problems.ts';
import type { OutlineStep, PipelineEvaluation } from '../types.ts';
import { chart } from './charts.ts';
import { type Content, html, type Markup } from './html.ts';
import { share } from './wording.ts';

const BOX = { width: 136, height: 52 };
const CELL = { width: 168, height: 68 };

/** A step's box, by its left edge and its middle. */
interface Place {
  x: number;
  y: number;
}

/** The steps from left to right, with branches below each other, and the F1 of those that have gold. */
export function pipelineGraph({ outline, output, score, steps }: PipelineEvaluation): Markup {
  const scores = new Map([[output, score], ...steps.map((step) => [step.name, step.score] as const)]);
  const drawn: Content[] = [];

  /** Draws steps that follow each other, and gives the boxes that lead on from them. */
  function sequence(all: OutlineStep[], start: Place, before: Place[]): Place[] {
    let [place, ends] = [start, before];
    for (const step of all) {
      const here = place;
      drawn.push(
        ends.map((end) => arrow(end, here)),
        box(step, here, scores.get(step.name)?.f1),
      );
      let top = here.y - heightOf([step]) / 2;
      const branched = step.branches.flatMap((branch) => {
        top += heightOf(branch);
        return sequence(branch, { x: here.x + CELL.width, y: top - heightOf(branch) / 2 }, [here]);
      });
      ends = step.branches.length > 0 ? branched : [here];
      place = { x: here.x + widthOf([step]), y: here.y };
    }
    return ends;
  }

  sequence(outline, { x: 2, y: heightOf(outline) / 2 }, []);
  return chart("The pipeline's steps", widthOf(outline) - CELL.width + BOX.width + 4, heightOf(outline), drawn);
}

function widthOf(steps: OutlineStep[]): number {
  return sumOf(steps, ({ branches }) => CELL.width + Math.max(0, ...branches.map(widthOf)));
}

function heightOf(steps: OutlineStep[]): number {
  return Math.max(CELL.height, ...steps.map(({ branches }) => sumOf(branches, heightOf)));
}

function box({ name, type, isLeftOut }: OutlineStep, { x, y }: Place, f1: number | undefined): Markup {
  const [look, remark] = isLeftOut ? ['out', ' · left out'] : f1 === undefined ? [] : ['scored', ` · F1 ${share(f1)}`];
  return html`<g class="step ${look}" transform="translate(${x + BOX.width / 2} ${y})"><title>${name}</title>
    <rect x="${-BOX.width / 2}" y="${-BOX.height / 2}" width="${BOX.width}" height="${BOX.height}" rx="8"/>
    <text class="strong middle" y="-3">${clip(name, 16)}</text>
    <text class="tick" y="14">${type}${remark}</text></g>`;
}

/** It bends only in the gap before its target, where no box can be. */
function arrow(from: Place, to: Place): Markup {
  const bend = to.x - (CELL.width - BOX.width);
  return html`<path class="edge" d="M${from.x + BOX.width} ${from.y}H${bend}C${bend + 16} ${from.y} ${bend + 6} ${to.y} ${to.x - 8} ${to.y}H${to.x - 1}m-5 -4l5 4l-5 4"/>`;
}
