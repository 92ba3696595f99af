import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { MatchStep } from '../../shared/pipeline/steps.ts';
import type { Resources } from '../runtime/resources.ts';
import type { Matcher } from './matcher.ts';

/** Checks that a step's rows can be read. Matching is loaded only for a pipeline that has such a step. */
export async function openMatcher(resources: Resources, loaded: LoadedPipeline, step: MatchStep): Promise<Matcher> {
  return (await import('./matcher.ts')).Matcher.open(resources, loaded, step);
}
