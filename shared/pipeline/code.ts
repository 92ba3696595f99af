import { digestOf } from '../digest.ts';
import { acceptsAllOf } from '../schema/compatible.ts';
import type { LoadedPipeline, Pipeline, PipelineCode } from './pipeline.ts';

/** Covers which code some steps and models have, and the schemas that it belongs to, but not its text: a mended function still fits. */
export function digestCode(code: PipelineCode, { steps, models }: Pick<Pipeline, 'steps' | 'models'>): string | null {
  const ofSteps = steps.flatMap((step) => {
    const { place, ...its } = code.steps.get(step.name) ?? {};
    const parts = Object.entries(its).flatMap(([part, value]) => (value ? [part] : []));
    return parts.length > 0 ? [[step.name, parts, 'schema' in step ? step.schema : null]] : [];
  });
  const providers = Object.keys(models).filter((name) => code.providers.has(name));
  return ofSteps.length + providers.length > 0 ? digestOf([ofSteps, providers]) : null;
}

/** Whether a job can go on with code that was loaded later: it has the same parts, and its schemas take all that the job's give. */
export function codeFits({ code, pipeline: now }: LoadedPipeline, job: Pipeline): boolean {
  if (job.codeDigest === null || job.codeDigest === now.codeDigest) return true;
  if (digestCode(code, job) !== job.codeDigest) return false;
  return job.steps.every((old) => {
    const step = now.steps.find(({ name }) => name === old.name);
    const { zod, entities } = code.steps.get(old.name) ?? {};
    return !(zod || entities) || (step && 'schema' in step && 'schema' in old && acceptsAllOf(step.schema, old.schema));
  });
}
