import type { Evaluation, Interval, Lead, PipelineEvaluation, Share } from '../types.ts';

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

export function shareText({ right, cases, interval }: Share): string {
  return `${count(right)} of ${count(cases)} (${percent(right / cases)}; 95% interval ${range(interval, percent)})`;
}

export function headlineOn({ name, records }: PipelineEvaluation, { fields }: Evaluation): string {
  const critical = fields && records.critical ? ` Right in ${fields.join(', ')}: ${shareText(records.critical)}.` : '';
  return `${name}: records wholly right: ${shareText(records)}.${critical}`;
}

/** How much would have to be reviewed, where the cases can show that. */
export function adviceOn(
  { records: { curve, cutOff, needed } }: PipelineEvaluation,
  { accuracy, fields }: Evaluation,
): string {
  const aim = `that ${percent(accuracy)} of the unreviewed records are ${fields ? `right in ${fields.join(', ')}` : 'wholly right'}`;
  const delivered = curve[0]?.cases ?? 0;
  if (needed === null) return `No number of cases can show ${aim}.`;
  if (delivered < needed)
    return `It takes at least ${count(needed)} cases with a result to show ${aim}, and there are ${count(delivered)}.`;
  if (!cutOff) return `With no share of review do these cases show ${aim}.`;
  const review =
    cutOff.reviewed === 0 ? 'Without any review' : `With the least sure ${percent(cutOff.reviewed)} reviewed`;
  return `${review}, these cases show ${aim}: ${shareText(cutOff)}. A review step with \`accuracy: ${accuracy}\` finds its cut-off in the same way.`;
}
