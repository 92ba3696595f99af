import { own } from '../shared/json/json.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import { anthropic } from './anthropic/description.ts';
import { azure } from './azure/description.ts';
import { bedrock } from './bedrock/description.ts';
import { compatible, deepseek, gemini } from './compatible/descriptions.ts';
import { custom } from './custom/description.ts';
import type { Abilities, Description } from './description.ts';
import { google } from './google/description.ts';
import { mock } from './mock/description.ts';
import { ollama } from './ollama/description.ts';
import { openai } from './openai/description.ts';
import { openrouter } from './openrouter/description.ts';
import { vertex } from './vertex/description.ts';

const OVER_HTTP: Record<string, Description> = {
  openai,
  anthropic,
  'openai-compatible': compatible,
  gemini,
  deepseek,
  ollama,
  openrouter,
  google,
  vertex,
  azure,
  bedrock,
};
const BUILT_IN: Record<string, Description> = { ...OVER_HTTP, mock };

export const HTTP_PROVIDERS = Object.keys(OVER_HTTP);
export const PROVIDERS = Object.keys(BUILT_IN);

export function isHttpProvider(provider: string): boolean {
  return HTTP_PROVIDERS.includes(provider);
}

/** Any other name is that of an export of the user's. */
export function descriptionOf({ provider }: Pick<ModelSettings, 'provider'>): Description {
  return own(BUILT_IN, provider) ?? custom;
}

export function abilitiesOf(settings: ModelSettings): Abilities {
  return descriptionOf(settings).abilities(settings);
}
