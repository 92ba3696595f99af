import { TercetError } from '../shared/errors.ts';
import { own } from '../shared/json/json.ts';
import { rotationOf } from '../shared/learning/learnt-result.ts';
import { identityOf, modelsMisfitOf, schemaMisfitOf } from '../shared/learning/misfit.ts';
import { type Profile, profileSource } from '../shared/learning/profile.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { AskingStep } from '../shared/pipeline/steps.ts';
import type { LoadContext } from './load-context.ts';
import { loadReference } from './references.ts';

const REMEDY = 'Make it anew with `tercet learn`';

export async function loadProfile(file: string, folder: string): Promise<Profile> {
  return checkedProfile(await loadReference(file, folder), file);
}

export function checkedProfile(given: unknown, subject: string): Profile {
  const { data, error } = profileSource.safeParse(given);
  if (data) return data;
  const [{ path = [], message = '' } = {}] = error.issues;
  throw new TercetError(
    'usage',
    `${subject} is not a profile (${[path.join('.'), message].filter(Boolean).join(': ')}). ${REMEDY}.`,
  );
}

/** The step under its profile. One that does not fit is left aside, so that a changed pipeline can run and be learnt from. */
export async function withProfile(
  step: AskingStep,
  file: string,
  at: KeyPath,
  context: LoadContext,
): Promise<AskingStep> {
  const { folder, problems, settings } = context;
  const profile = await problems.attempt(at, () => loadProfile(file, folder));
  if (!profile) return step;
  const rotation = rotationOf(step);
  const asked = new Map(rotation.map((name) => [name, settings[name] && identityOf(settings[name])]));
  const misfit = schemaMisfitOf(profile, step.schema) ?? modelsMisfitOf(profile, asked);
  if (misfit) {
    problems.doubt(at, `${file} does not fit, and is not used: ${misfit}. ${REMEDY}`);
    return step;
  }
  const numbers = [...rotation.keys()].filter(
    (revision) => own(profile.models, rotation[revision] ?? '')?.ask !== false,
  );
  if (numbers.length === rotation.length || numbers.length === 0) return { ...step, profile };
  return {
    ...step,
    profile,
    numbers,
    models: numbers.map((revision) => rotation[revision] as string),
    revisions: numbers.length,
  };
}
