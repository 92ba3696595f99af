import type { EntityModel } from '../../loader/entities/entity-model.ts';
import { type LoadedPipeline, stepOf } from '../../shared/pipeline/pipeline.ts';
import type { AskingStep, FunctionStep, StoreStep } from '../../shared/pipeline/steps.ts';
import type { Resources } from '../runtime/resources.ts';
import { generatedTables } from './generated-tables.ts';
import type { Store } from './store.ts';

/** A step's store, with its tables in place. */
export async function openStore(resources: Resources, loaded: LoadedPipeline, step: StoreStep): Promise<Store> {
  const { schema } = stepOf(loaded.pipeline, step.from) as AskingStep | FunctionStep;
  const entities = loaded.code.steps.get(step.from)?.entities as EntityModel | undefined;
  const target = await resources.targetOf(step, loaded.env);
  const store = entities
    ? (await import('./entity-tables.ts')).entityTables(target, entities, `${loaded.pipeline.name}/${step.name}`)
    : generatedTables(target, schema, step.table);
  await store.prepare();
  return store;
}
