import { priceOf } from '../../providers/prices.ts';
import { missingKey } from '../../providers/provider.ts';
import { TercetError } from '../../shared/errors.ts';
import { type LoadedPipeline, modelOf, modelsInUse } from '../../shared/pipeline/pipeline.ts';
import { type Model, openModel } from '../calls/model.ts';
import { openMatcher } from '../matching/open-matcher.ts';
import type { Resources } from '../runtime/resources.ts';
import { checkRoom } from '../stages/model-stage.ts';
import { openStore } from '../user-tables/open-store.ts';

/** Makes a pipeline's tables and opens its models, to find their faults before any call is paid for. */
export async function checkJob(resources: Resources, loaded: LoadedPipeline): Promise<Model[]> {
  await checkRoom(loaded);
  const models: Model[] = [];
  for (const name of modelsInUse(loaded.pipeline)) models.push(await openModel(loaded, name, resources.onNotice));
  await checkTables(resources, loaded);
  return models;
}

/** Loads what the first calls will need. Any fault in that is theirs to report. */
export async function warmUp(models: Model[]): Promise<void> {
  await Promise.allSettled(models.map(({ provider }) => provider.warmUp?.()));
}

export async function checkTables(resources: Resources, loaded: LoadedPipeline): Promise<void> {
  for (const step of loaded.pipeline.steps) if (step.type === 'store') await openStore(resources, loaded, step);
  // After the stores, which may have made the tables.
  for (const step of loaded.pipeline.steps) if (step.type === 'match') await openMatcher(resources, loaded, step);
}

export function checkKeys({ pipeline, env }: LoadedPipeline): void {
  const missing = new Set(modelsInUse(pipeline).flatMap((name) => missingKey(modelOf(pipeline, name), env) ?? []));
  if (missing.size > 0) throw new TercetError('usage', [...missing].join('\n'));
}

export async function checkBudgetable({ pipeline }: Pick<LoadedPipeline, 'pipeline'>, budget: number): Promise<void> {
  if (!(budget > 0 && Number.isFinite(budget))) {
    throw new TercetError('usage', `A budget is an amount of USD above zero, such as 2.50, not ${budget}.`);
  }
  for (const name of modelsInUse(pipeline)) {
    if (await priceOf(modelOf(pipeline, name))) continue;
    const remedy = 'Give it price: { input, output } in USD per million tokens';
    throw new TercetError('usage', `The price of model "${name}" is unknown, so a budget cannot hold. ${remedy}.`);
  }
}
