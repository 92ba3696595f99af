import { dollars } from '../../../shared/models/money.ts';
import type { Evaluation, PipelineEvaluation } from '../types.ts';
import { caseList } from './cases.ts';
import { type Bar, bandChart, f1Bars, reviewChart } from './charts.ts';
import { pipelineGraph } from './graph.ts';
import { type Content, html, type Markup } from './html.ts';
import { STYLE } from './style.ts';
import * as tables from './tables.ts';
import { adviceOn, count, percent, range, sentenceOn, share, shareText } from './wording.ts';

const FIELDS_SHOWN = 200;

/** One HTML page, which has no script and loads nothing. */
export function reportPage(evaluation: Evaluation): string {
  const { cases, pipelines, comparisons } = evaluation;
  const bars = pipelines.map(({ name, score, interval }) => ({ label: name, f1: score.f1, interval }));
  return html`<!doctype html>
    <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>Evaluation of ${pipelines.map(({ name }) => name).join(', ')}</title>${STYLE}
    <h1>Evaluation</h1>
    <p class="note">${count(cases)} gold ${cases === 1 ? 'case' : 'cases'}, scored value by value by tercet</p>
    <nav>${pipelines.map(({ name }, index) => html`<a href="#pipeline-${index}">${name}</a>`)}
    <a href="#cases">Cases</a><a href="#method">Method</a></nav>
    <div class="cards">${pipelines.map((pipeline) => card(pipeline, evaluation))}</div>
    ${comparisons.map((one) => html`<p class="finding ${one.verdict}">${sentenceOn(one)}</p>`)}
    <h3>Accuracy</h3>${pipelines.length > 1 && f1Bars('F1 of each pipeline', bars)}${table(tables.scores(evaluation))}
    <h3>Cost and time</h3>${table(tables.costs(evaluation))}
    ${pipelines.map((pipeline, index) => section(pipeline, index, evaluation))}
    <h2 id="cases">Cases</h2>${caseList(evaluation)}
    <h2 id="method">Method</h2>
    <p class="note">A value is right when it equals the gold's as text, apart from letter case and outer spaces. Blanks
    do not count, and list items are paired in any order. Precision is the share of the given values that are right,
    recall the share of the gold's values that were found, and F1 their harmonic mean. A failed case misses all its
    values. A record is wholly right when it has no wrong, missing or extra value, and the intervals of such shares are exact.
    Those of F1 come from resampling whole cases, with the same draws for both sides of a difference. Panels are
    chosen on these very cases, so expect a little less of the best on new documents.</p></html>`.text;
}

function card({ name, records, score, interval, cost, cases }: PipelineEvaluation, { fields }: Evaluation): Markup {
  return html`<div class="card"><h3>${name}</h3>
    <strong>${percent(records.right / cases)}</strong> <span class="note">of records wholly right (${range(records.interval, percent)})</span>
    ${records.critical && html`<div>Right in ${fields?.join(', ')}: ${shareText(records.critical)}</div>`}
    <div>F1 ${share(score.f1)}${interval && ` (${range(interval)})`}</div>
    <div class="note">${count(score.right)} of ${count(score.wanted)} gold values found
    ${cost.full !== null && `· ${dollars((1000 * cost.full) / cases)} per 1,000 cases`}</div></div>`;
}

function section(pipeline: PipelineEvaluation, index: number, evaluation: Evaluation): Markup {
  const { name, output, job, notes, steps, confidence } = pipeline;
  const scored = [{ ...pipeline, name: output }, ...steps];
  return html`<h2 id="pipeline-${index}">${name}</h2><p class="note">Job ${job}</p>
    ${pipelineGraph(pipeline)}${table(tables.steps(pipeline))}
    ${notes.map((note) => html`<p class="note">${note}</p>`)}
    ${scored.some(({ models }) => models.length > 0) && html`<h3>What voting buys</h3>`}
    ${votingChart(pipeline)}${table(tables.models(pipeline))}${table(tables.panels(pipeline))}
    ${scored.map((step) => html`<h3>Fields of ${step.name}</h3>${table(tables.fields(step, FIELDS_SHOWN))}`)}
    ${
      confidence.bands.length > 0 &&
      html`<h3>What confidence is worth</h3>
      <p class="finding">${adviceOn(pipeline, evaluation)}</p>
      <div class="pair"><figure>${bandChart(confidence)}<figcaption>The share of right values, by confidence.
      ${confidence.auroc !== null && `A right value is surer than a wrong one ${percent(confidence.auroc)} of the time.`}</figcaption></figure>
      <figure>${reviewChart(pipeline.records, evaluation.accuracy)}<figcaption>The share of right records among those left unreviewed,
      with its 95% interval. The dashed line is the aim.</figcaption></figure></div>${table(tables.reviewing(pipeline))}`
    }`;
}

/** Only models that were asked about every case can stand beside the consensus. */
function votingChart({ models, cases, score, interval }: PipelineEvaluation): Content {
  const alone = models
    .filter((model) => model.cases === cases)
    .map((model): Bar => ({ label: model.model, f1: model.score.f1, isMuted: true }));
  const voted = { label: 'consensus', f1: score.f1, interval };
  return alone.length > 0 && f1Bars('F1 of the consensus and of each model alone', [voted, ...alone]);
}

function table({ header, rows, footnote }: tables.Table): Content {
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}`)}`);
  return (
    rows.length > 0 && [
      html`<div class="scroll"><table><thead><tr>${header.map((cell) => html`<th>${cell}`)}<tbody>${body}</table></div>`,
      footnote && html`<p class="note">${footnote}</p>`,
    ]
  );
}
