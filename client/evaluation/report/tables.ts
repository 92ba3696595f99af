import { dollars } from '../../../shared/models/money.ts';
import { MARGIN } from '../scoring/panels.ts';
import type { Evaluation, PipelineEvaluation, Score } from '../types.ts';
import { count, fieldName, leadText, NONE, percent, range, share } from './wording.ts';

/** The same in a terminal and in the report. */
export interface Table {
  header: string[];
  rows: string[][];
  footnote?: string;
}

const SCORE = ['F1', 'precision', 'recall'];
const cellsOf = ({ f1, precision, recall }: Score): string[] => [f1, precision, recall].map(share);

export function scores({ pipelines }: Evaluation): Table {
  return {
    header: ['pipeline', 'wholly right', ...SCORE, '95% interval of F1', 'cases', 'failed'],
    rows: pipelines.map(({ name, records, score, interval, cases, failed }) => [
      ...[name, percent(records.right / records.cases), ...cellsOf(score), range(interval)],
      ...[cases, failed].map(count),
    ]),
  };
}

export function costs({ pipelines }: Evaluation): Table {
  const time = (seconds: number | null): string => (seconds === null ? NONE : `${seconds.toFixed(1)} s`);
  const perCase = (amount: number | null, cases: number): number | null => (amount === null ? null : amount / cases);
  return {
    header: ['pipeline', 'full cost', 'per 1,000 cases', 'paid now', 'calls', 'cached', 'time now', 'call time a case'],
    rows: pipelines.map(({ name, cases, cost }) => [
      name,
      ...[cost.full, perCase(cost.full, cases / 1000), cost.paid].map(dollars),
      ...[cost.calls, cost.cachedCalls].map(count),
      ...[cost.seconds, perCase(cost.callSeconds, cases)].map(time),
    ]),
    footnote: 'Full cost and call time count each cached reply as it was when it was made.',
  };
}

export function steps(pipeline: PipelineEvaluation): Table {
  const all = pipeline.steps.length > 0 ? [...pipeline.steps, { ...pipeline, name: pipeline.output }] : [];
  return {
    header: ['step', ...SCORE, '95% interval of F1', 'cases'],
    rows: all.map(({ name, score, interval, cases }) => [name, ...cellsOf(score), range(interval), count(cases)]),
  };
}

export function models(pipeline: PipelineEvaluation): Table {
  const all = [{ ...pipeline, name: pipeline.output }, ...pipeline.steps];
  const rows = all.flatMap(({ name, models: alone }) =>
    alone.map(({ model, score, cases, cost, lead }) => [
      all.length > 1 ? `${name}: ${model}` : model,
      ...[...cellsOf(score), count(cases), dollars(cost), share(score.f1 + lead.difference), leadText(lead)],
    ]),
  );
  return { header: ['model alone', ...SCORE, 'cases', 'cost', 'consensus', 'voting buys (95% interval)'], rows };
}

const ROLES = { all: 'all', best: 'the best', cheapest: 'the cheapest as good' };

export function panels(pipeline: PipelineEvaluation): Table {
  return {
    header: ['panel', 'is', 'F1', 'against the best (95% interval)', 'cost'],
    rows: pipeline.panels.map(({ models: names, roles, score, lead, cost }) => [
      ...[
        names.join(', '),
        roles.map((role) => ROLES[role]).join(' and '),
        share(score.f1),
        leadText(lead),
        dollars(cost),
      ],
    ]),
    footnote: `As good means shown to lose less than ${MARGIN} of F1. Fewer than three answers tell little about their own confidence.`,
  };
}

/** A few points of the curve. */
export function reviewing({ records: { curve, cutOff } }: PipelineEvaluation): Table {
  const points = [0, 0.1, 0.25, 0.5, 0.75].map((least) => curve.find(({ reviewed }) => reviewed >= least));
  return {
    header: ['reviewed', 'below a score of', 'records left', 'right', '95% interval'],
    rows: curve
      .filter((point) => point === cutOff || points.includes(point))
      .map(({ reviewed, score, right, cases, interval }) => [
        percent(reviewed),
        score.toFixed(2),
        count(cases),
        percent(right / cases),
        range(interval, percent),
      ]),
  };
}

/** Those with the most errors first. */
export function fields(step: Pick<PipelineEvaluation, 'fields'>, most: number): Table {
  const errorsIn = ({ right, given, wanted }: Score): number => given + wanted - 2 * right;
  const shown = step.fields.toSorted((one, other) => errorsIn(other) - errorsIn(one)).slice(0, most);
  const more = step.fields.length - shown.length;
  return {
    header: ['field', ...SCORE, 'right', 'given', 'in gold'],
    rows: shown.map((row) => [fieldName(row.field), ...cellsOf(row), ...[row.right, row.given, row.wanted].map(count)]),
    footnote: `The fields with the most errors, wrong or missing, come first.${more > 0 ? ` ${count(more)} more are in the JSON.` : ''}`,
  };
}

export function bands({ confidence }: PipelineEvaluation): Table {
  return {
    header: ['confidence', 'values', 'right'],
    rows: confidence.bands.map(({ from, to, values, accuracy }) => [
      `${from.toFixed(2)} to ${to.toFixed(2)}`,
      count(values),
      percent(accuracy),
    ]),
    footnote: confidence.auroc === null ? undefined : `AUROC: ${share(confidence.auroc)}`,
  };
}
