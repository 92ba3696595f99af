import { readVersion1Values } from '../../db/version-1-values.ts';
import type { EntityModel } from '../../loader/entities/entity-model.ts';
import { withKeyFields } from '../../shared/matching/stored-keys.ts';
import { type LoadedPipeline, stepOf } from '../../shared/pipeline/pipeline.ts';
import type { AskingStep, FunctionStep, MatchStep, StoreStep } from '../../shared/pipeline/steps.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { openMatcher } from '../matching/open-matcher.ts';
import type { Resources } from '../runtime/resources.ts';
import { generatedTables } from './generated-tables.ts';
import type { StoreSettings } from './layout.ts';
import type { Store } from './store.ts';

/** A step's store, with its tables in place. */
export async function openStore(
  resources: Resources,
  loaded: LoadedPipeline,
  step: StoreStep,
  { isUnderWay }: Pick<StoreSettings, 'isUnderWay'> = {},
): Promise<Store> {
  const { pipeline, code, env } = loaded;
  const { schema } = stepOf(pipeline, step.from) as AskingStep | FunctionStep;
  const entities = code.steps.get(step.from)?.entities as EntityModel | undefined;
  const target = await resources.targetOf(step, env);
  const settings: StoreSettings = {
    isUnderWay,
    key: step.key,
    onDuplicate: step.onDuplicate,
    version1Values: (ids) => readVersion1Values(resources.database, pipeline.name, step, ids),
  };
  const scope = entityScopeOf(pipeline.name, step);
  const matching = (step.matchedBy ?? []).map((name) => stepOf(pipeline, name) as MatchStep);
  const onlyLinked = matching
    .flatMap(({ fields }) => fields)
    .flatMap(({ path, missing }) => (missing === 'create' ? [] : path));
  const store = entities
    ? (await import('./entity-tables.ts')).entityTables(target, entities, { ...settings, scope, schema, onlyLinked })
    : generatedTables(target, await withKeysOf(matching, schema, resources, loaded), step.table, settings);
  await store.prepare();
  return store;
}

async function withKeysOf(
  steps: MatchStep[],
  plain: Schema,
  resources: Resources,
  loaded: LoadedPipeline,
): Promise<Schema> {
  let schema = plain;
  for (const step of steps) {
    const matcher = await openMatcher(resources, loaded, step);
    schema = withKeyFields(schema, step.fields, (field) => matcher.readerOf(field).keyShape);
  }
  return schema;
}

export function entityScopeOf(pipeline: string, step: StoreStep): string {
  return `${pipeline}/${step.name}`;
}
