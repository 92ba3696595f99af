import { openModel } from '../../activities/calls/model.ts';
import { checkBudgetable } from '../../activities/open-job/check.ts';
import { checkRoom } from '../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../loader/load.ts';
import { missingKey } from '../../providers/provider.ts';
import { messageOf } from '../../shared/errors.ts';
import { modelOf, modelsInUse, type Pipeline } from '../../shared/pipeline/pipeline.ts';
import { keysIn } from '../../workers/webhooks/signature.ts';
import { openInput } from '../input.ts';

/** Makes every check of `run` that needs no server. A secret that is not set is only told, since it may be set elsewhere. */
export async function validatePipeline(file: string, onNotice: (message: string) => void): Promise<Pipeline> {
  const loaded = await loadPipeline(file, {}, onNotice);
  const { pipeline, env, budget } = loaded;
  await openInput([], loaded);
  await checkRoom(loaded);
  for (const name of modelsInUse(pipeline)) await openModel(loaded, name, onNotice);
  if (budget !== undefined) await checkBudgetable(loaded, budget);

  const keys = modelsInUse(pipeline).flatMap((name) => missingKey(modelOf(pipeline, name), env) ?? []);
  for (const message of new Set(keys)) onNotice(message);
  for (const step of pipeline.steps) {
    if (!('databaseUrlEnv' in step) || !step.databaseUrlEnv || env[step.databaseUrlEnv]) continue;
    onNotice(`Step ${step.name} needs a database: set ${step.databaseUrlEnv} in the environment or in .env.`);
  }
  for (const secretEnv of new Set(loaded.service?.notify?.map((endpoint) => endpoint.secretEnv))) {
    try {
      keysIn(env, secretEnv);
    } catch (error) {
      onNotice(messageOf(error));
    }
  }
  return pipeline;
}
