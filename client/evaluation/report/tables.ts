import { dollars } from '../../../shared/models/money.ts';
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
    header: ['pipeline', ...SCORE, '95% interval of F1', 'cases', 'failed'],
    rows: pipelines.map(({ name, score, interval, cases, failed }) => [
      ...[name, ...cellsOf(score), range(interval)],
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
