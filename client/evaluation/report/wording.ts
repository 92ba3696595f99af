import type { CutOff, Evaluation, Interval, Lead, PipelineEvaluation } from '../types.ts';

export const NONE = '–';
const SIGNED = new Intl.NumberFormat('en', { minimumFractionDigits: 3, signDisplay: 'exceptZero' });

export const count = (value: number): string => value.toLocaleString('en');
export const share = (value: number | null): string => value?.toFixed(3) ?? NONE;
export const percent = (value: number): string => `${Number((100 * value).toFixed(1))}%`;
const signed = (value: number): string => SIGNED.format(value);
export const range = (interval: Interval, write: (end: number) => string = share): string =>
  interval?.map(write).join(' to ') ?? NONE;
export const fieldName = (path: string): string => path || '(the value)';

export function leadText({ difference, interval }: Lead): string {
  return interval ? `${signed(difference)} (${range(interval, signed)})` : signed(difference);
}

export function sentenceOn(comparison: Evaluation['comparisons'][number]): string {
  const { pipeline, baseline, verdict, difference, interval, wins, losses } = comparison;
  const finding = verdict === 'unclear' ? 'cannot be told from' : `is ${verdict} than`;
  const doubt = interval ? `95% interval ${range(interval, signed)}` : 'too few cases for an interval';
  const cases = `Cases won: ${count(wins)}; lost: ${count(losses)}.`;
  return `${pipeline} ${finding} ${baseline}: F1 ${signed(difference)}, ${doubt}. ${cases}`;
}

/** Where to cut, for values and for documents. */
export function adviceOn({ confidence }: PipelineEvaluation, accuracy: number): string[] {
  const advice = (cutOff: CutOff | null, what: string, aim: string, write: (value: number) => string): string => {
    if (!cutOff) return `No cut-off on the confidence of ${what} reaches ${aim}.`;
    if (cutOff.reviewed === 0) return `The ${what} reach ${aim} without review.`;
    const review = `review the ${percent(cutOff.reviewed)} of ${what} with a confidence below ${cutOff.confidence}`;
    return `For ${aim}, ${review}. The rest reach ${write(cutOff.accuracy)}.`;
  };
  if (confidence.bands.length === 0) return [];
  return [
    advice(confidence.values, 'values', `${percent(accuracy)} accuracy`, percent),
    advice(confidence.documents, 'documents', `an F1 of ${accuracy}`, share),
  ];
}
