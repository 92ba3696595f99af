import type { Json } from '../../../shared/json/json.ts';
import { sumOf } from '../../../shared/lists.ts';
import { clip } from '../../../shared/schema/problems.ts';
import type { CaseResult, Difference, Evaluation } from '../types.ts';
import { type Content, html, type Markup } from './html.ts';
import { count, fieldName, share } from './wording.ts';

/** One case under each pipeline. */
type Row = (CaseResult & { pipeline: string })[];

/** Cases past the first group are folded away by groups, and are not printed unless opened. */
const GROUP = 50;
const OPEN = 5;
/** Differences are shared out among the results, so that the page stays a few megabytes. */
const DIFFERENCES = { inAll: 20_000, fewest: 3, most: 200 };
const LONGEST_VALUE = 300;

export function caseList({ cases, pipelines }: Evaluation): Markup {
  const rows = Array.from({ length: cases }, (_, index): Row => {
    return pipelines.map(({ name, results }) => ({ ...(results[index] as CaseResult), pipeline: name }));
  });
  const f1Of = (row: Row): number => sumOf(row, ({ score }) => score.f1);
  const flawed = rows.filter((row) => row.some(isFlawed)).sort((one, other) => f1Of(one) - f1Of(other));
  const fair = Math.floor(DIFFERENCES.inAll / (flawed.length * pipelines.length));
  const most = Math.min(DIFFERENCES.most, Math.max(DIFFERENCES.fewest, fair));

  const groups = Array.from({ length: Math.ceil(flawed.length / GROUP) }, (_, group) => {
    const first = group * GROUP;
    const own = flawed.slice(first, first + GROUP).map((row, index) => caseOf(row, most, first + index < OPEN));
    const label = `Cases ${count(first + 1)} to ${count(first + own.length)}`;
    return group === 0 ? own : html`<details class="group"><summary>${label}</summary>${own}</details>`;
  });
  const rest = flawed.length > 0 && ` The other ${count(flawed.length)} follow, worst first.`;
  return html`<p>${count(cases - flawed.length)} of ${count(cases)} match their gold in full.${rest}</p>${groups}`;
}

function isFlawed({ differences, error }: CaseResult): boolean {
  return differences.length > 0 || error !== null;
}

function caseOf(row: Row, most: number, isOpen: boolean): Markup {
  const isCompared = row.length > 1;
  const scores = row.map(
    ({ pipeline, score, error }) =>
      html`<span>${isCompared ? pipeline : 'F1'} <b>${error ? 'failed' : share(score.f1)}</b></span>`,
  );
  const bodies = row
    .filter(isFlawed)
    .map((result) => [isCompared && html`<h4>${result.pipeline}</h4>`, body(result, most)]);
  return html`<details class="case"${isOpen && ' open'}><summary><code>${row[0]?.id}</code>${scores}</summary>${bodies}</details>`;
}

function body({ error, differences }: CaseResult, most: number): Content {
  if (error !== null && differences.every(({ kind }) => kind === 'missing')) {
    return html`<p class="wrong">${clip(error, LONGEST_VALUE)}</p>`;
  }
  const more = differences.length - most;
  return [
    html`<table><tr><th>field<th>result<th>gold<th>confidence${differences.slice(0, most).map(differenceOf)}</table>`,
    more > 0 && html`<p class="note">${count(more)} more are in the JSON.</p>`,
  ];
}

function differenceOf({ kind, path, value, gold, confidence }: Difference): Markup {
  const cell = (shown: Json, look: string, absent: string): Markup =>
    shown === null ? html`<td class="note">${absent}` : html`<td class="${look}">${clip(String(shown), LONGEST_VALUE)}`;
  return html`<tr><td><code>${fieldName(path)}</code>${cell(value, 'wrong', kind)}${cell(gold, 'gold', 'none')}<td>${confidence?.toFixed(2)}`;
}
