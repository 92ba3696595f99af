import { extractStepOf, type LoadedPipeline, type StoreStep } from '../../shared/pipeline/pipeline.ts';
import type { Resources } from '../resources.ts';
import { generatedTables } from '../store/generated-tables.ts';
import type { Store } from '../store/store.ts';

/** A step's store, with its tables in place. */
export async function openStore(resources: Resources, loaded: LoadedPipeline, step: StoreStep): Promise<Store> {
  const { schema } = extractStepOf(loaded.pipeline, step.from);
  const store = generatedTables(await resources.targetOf(step, loaded.env), schema, step.table);
  await store.prepare();
  return store;
}
