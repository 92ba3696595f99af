import { TercetError } from '../shared/errors.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import type { PipelineCode, StepCode } from '../shared/pipeline/pipeline.ts';
import type { KeyPath, Problems } from '../shared/pipeline/problems.ts';
import type { Step, StepFunction } from '../shared/pipeline/steps.ts';
import type { Vocabulary } from '../shared/vocabulary/vocabulary.ts';
import { loadExport, locateExport } from './references.ts';

/** A pipeline that is being loaded. */
export interface LoadContext {
  folder: string;
  problems: Problems;
  models: string[];
  /** Of the models that are sound. */
  settings: Record<string, ModelSettings>;
  /** A profile is to be learnt, so any that a step names may be missing. */
  ignoresProfiles: boolean;
  /** Of every step that is written, sound or not. */
  stepNames: string[];
  /** The fields that any `match` step names. */
  matchedPaths: string[];
  /** Filled as the steps are loaded. */
  steps: Step[];
  vocabularies: Map<string, Vocabulary>;
  code: PipelineCode;
}

/** A function that a program passed, or the one that `./file.ts#name` names. */
export async function loadFunction<Fn>(
  written: string | Fn,
  at: KeyPath,
  { folder, problems }: LoadContext,
): Promise<Fn | undefined> {
  if (typeof written !== 'string') return written;
  return problems.attempt(at, async () => {
    const exported = await loadExport(written, folder);
    if (typeof exported !== 'function') throw new TercetError('usage', `${written} is not a function.`);
    return exported as Fn;
  });
}

export async function loadStepFunction(
  written: string | StepFunction,
  at: KeyPath,
  context: LoadContext,
): Promise<Pick<StepCode, 'fn' | 'place'>> {
  const fn = await loadFunction(written, at, context);
  if (!fn || typeof written !== 'string') return { fn };
  const { path, name } = locateExport(written, context.folder);
  return { fn, place: { path, name } };
}
