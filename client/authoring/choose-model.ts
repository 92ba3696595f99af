import { readEnvironment } from '../../loader/environment.ts';
import type { ModelsAndInput } from '../../loader/load.ts';
import { createProvider, missingKey, type Provider } from '../../providers/provider.ts';
import { isHttpProvider } from '../../providers/registry.ts';
import { modelSettings } from '../../providers/settings.ts';
import { TercetError } from '../../shared/errors.ts';
import { own } from '../../shared/json/json.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { completeChoice, type ModelChoice } from './hosted.ts';

export interface ModelOptions extends Partial<ModelChoice> {
  /** Takes one of this file's models, unless a provider or an address is given: the one named `model`, or the first. */
  pipeline?: string;
  onNotice(message: string): void;
}

export interface ChosenModel {
  settings: ModelSettings;
  provider: Provider;
}

const FLAGS: Record<string, string> = { provider: '--provider', model: '--model', baseUrl: '--base-url' };

export async function chooseModel(options: ModelOptions, pipeline: ModelsAndInput | undefined): Promise<ChosenModel> {
  const { provider, model, baseUrl, onNotice } = options;
  const env = pipeline?.env ?? (await readEnvironment());
  const { settings, custom } =
    pipeline && !provider && !baseUrl
      ? modelIn(pipeline, model)
      : { settings: settingsOf(completeChoice(options, env)) };
  const problem = missingKey(settings, env);
  if (problem) throw new TercetError('usage', `${problem} Or choose another with --provider and --model.`);
  return { settings, provider: await createProvider(settings, { env, custom, onNotice }) };
}

export function settingsOf(choice: ModelChoice): ModelSettings {
  const { data, error } = modelSettings.safeParse(choice);
  if (data && isHttpProvider(data.provider)) return data;
  const [{ path: [key] = [], message = '' } = {}] = error?.issues ?? [];
  const flag = FLAGS[String(key)];
  throw new TercetError(
    'usage',
    flag
      ? `${flag}: ${message}${/[.?]$/.test(message) ? '' : '.'}`
      : `Only a pipeline can name the provider ${choice.provider}.`,
  );
}

function modelIn({ models, code }: ModelsAndInput, wanted?: string): { settings: ModelSettings; custom?: unknown } {
  const names = Object.keys(models);
  const name = wanted ?? names[0] ?? '';
  const settings = own(models, name);
  if (settings) return { settings, custom: code.providers.get(name) };
  const remedy = names.length > 0 ? `Use one of: ${names.join(', ')}; or add --provider` : 'Use --provider';
  throw new TercetError('usage', `The pipeline has no model${wanted ? ` named "${wanted}"` : ''}. ${remedy}.`);
}
