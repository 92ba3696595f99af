export { HTTP_PROVIDERS } from '../../providers/registry.ts';

import { lstatSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { readEnvironment } from '../../loader/environment.ts';
import { missingKey, resolveEndpoint } from '../../providers/resolve-endpoint.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { settingsOf } from './choose-model.ts';
import { completeChoice, type ModelChoice } from './hosted.ts';
import { starterFiles } from './starter.ts';

export interface InitOptions extends Partial<ModelChoice> {
  /** An inline schema. */
  fields?: JsonObject;
}

interface NewProject {
  written: string[];
  /** Those that were there already, and that the project can do without. */
  kept: string[];
  /** Undefined when its key is not set, so that the replies are scripted. */
  model: string | undefined;
}

/**
 * Writes a project that runs as it is, and never over a file.
 * @param askUser gets the model that the keys suggest. It is called only if the folder has no project.
 */
export async function initProject(
  folder: string,
  askUser?: (suggested: ModelChoice) => Promise<InitOptions>,
): Promise<NewProject> {
  refuseToOverwrite(folder, ['pipeline.yaml']);
  const env = await readEnvironment(folder);
  const { fields, ...given } = (await askUser?.(completeChoice({}, env))) ?? {};
  const settings = settingsOf(completeChoice(given, env));
  const isScripted = missingKey(settings, env) !== undefined;
  const model = { ...settings, keyName: resolveEndpoint(settings, env).keyName };
  const { files, extras } = starterFiles({ title: basename(resolve(folder)), model, isScripted, fields });

  refuseToOverwrite(folder, Object.keys(files));
  const kept = Object.keys(extras).filter((name) => exists(join(folder, name)));
  const fresh = Object.entries({ ...files, ...extras }).filter(([name]) => !kept.includes(name));
  try {
    for (const [name] of fresh) await mkdir(dirname(join(folder, name)), { recursive: true });
    for (const [name, text] of fresh) await writeFile(join(folder, name), `${text}\n`, { flag: 'wx' });
  } catch (error) {
    throw new TercetError('usage', `Cannot write in ${folder} (${messageOf(error)}). Name another folder.`);
  }
  return { written: fresh.map(([name]) => name), kept, model: isScripted ? undefined : settings.model };
}

function refuseToOverwrite(folder: string, names: string[]): void {
  const taken = names.map((name) => join(folder, name)).find(exists);
  if (taken)
    throw new TercetError('usage', `${taken} exists, so nothing was written. Name a new folder: tercet init DIR.`);
}

/** A link that leads nowhere counts too. */
function exists(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}
