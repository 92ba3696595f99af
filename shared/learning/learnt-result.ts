import type { StageSuccess } from '../jobs/results.ts';
import { own } from '../json/json.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import { chancesOf, underProfile, type Voted, votedIn } from './calibrate.ts';
import type { Example } from './examples/example.ts';
import { withLeaksMarked } from './examples/leaks.ts';

/** A step's finished record, under its profile, and with what seems to be taken from its examples marked. */
export function learntResult(result: StageSuccess, step: AskingStep, examples: Example[] = []): StageSuccess {
  const { profile } = step;
  if (!profile) return withLeaksMarked(result, examples, step);
  const voted = votedIn(result);
  const confidences = Object.entries(voted.fields).map(([pointer, { confidence }]) => [pointer, confidence]);
  const unlearnt = { confidences: Object.fromEntries(confidences), models: rotationOf(step) };
  const details = { ...result.details, ...underProfile(voted, result.details.confidence ?? 0, profile), unlearnt };
  const marked = withLeaksMarked({ ...result, details }, examples, step);
  return marked.details.leaks
    ? { ...marked, details: { ...marked.details, ...chancesOf(votedIn(marked), profile) } }
    : marked;
}

/** A stored result as it was voted, without what a profile has made of it. */
export function unlearntIn(result: Pick<StageSuccess, 'value' | 'details'>): Voted {
  const voted = votedIn(result);
  const { confidences = {} } = result.details.unlearnt ?? {};
  const reports = Object.entries(voted.fields).map(([pointer, report]) => [
    pointer,
    { ...report, confidence: own(confidences, pointer) ?? report.confidence },
  ]);
  return { ...voted, fields: Object.fromEntries(reports) };
}

/** The model of each revision. */
export function rotationOf({ models, revisions }: Pick<AskingStep, 'models' | 'revisions'>): string[] {
  return Array.from({ length: revisions }, (_, revision) => models[revision % models.length] as string);
}
