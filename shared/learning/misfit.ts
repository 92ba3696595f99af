import { digestOf } from '../digest.ts';
import { own } from '../json/json.ts';
import { compareText } from '../lists.ts';
import type { ModelSettings } from '../models/settings.ts';
import { modelsAsked, type Pipeline } from '../pipeline/pipeline.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import type { Schema } from '../schema/model.ts';
import { digestOfFields, shapeAt } from './fields.ts';
import type { Profile } from './profile.ts';

/** Which model a name stands for. */
export function identityOf({ provider, model }: Pick<ModelSettings, 'provider' | 'model'>): string {
  return [provider, model].filter(Boolean).join('/');
}

/** Equal for two steps whose answers can be learnt from together: the same fields, from the same models, asked or left out. */
export function basisOf({ models }: Pipeline, step: AskingStep): string {
  const names = new Set([
    ...modelsAsked({ ...step, secondLook: undefined }),
    ...Object.keys(step.profile?.models ?? {}),
  ]);
  const panel = Object.entries(models).flatMap(([name, settings]) =>
    names.has(name) ? `${name} ${identityOf(settings)}` : [],
  );
  return digestOf([digestOfFields(step.schema), panel.sort(compareText)]).slice(0, 16);
}

/** Why a profile does not hold for a schema, if it does not. */
export function schemaMisfitOf(profile: Profile, schema: Schema): string | undefined {
  const lost = Object.keys(profile.fields).find((field) => !shapeAt(schema, field));
  if (lost) return `it knows the field ${lost}, which the schema does not have`;
  return profile.schema && profile.schema !== digestOfFields(schema) ? "the schema's fields have changed" : undefined;
}

/** @param asked by their names, each with its identity where that is known. */
export function modelsMisfitOf({ models }: Profile, asked: Map<string, string | undefined>): string | undefined {
  const known = Object.keys(models);
  if (known.length === 0) return undefined;
  for (const [name, identity] of asked) {
    const learnt = own(models, name);
    if (!learnt) return `it was learnt without the model "${name}", from ${known.join(', ')}`;
    if (learnt.model && identity && learnt.model !== identity)
      return `"${name}" was ${learnt.model}, and is now ${identity}`;
  }
  const gone = known.find((name) => models[name]?.ask && !asked.has(name));
  return gone && `it was learnt with the model "${gone}", which is not asked`;
}
