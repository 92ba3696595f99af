import { createHash } from 'node:crypto';
import { TercetError } from '../shared/errors.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { isBaseUrl, isHttpProvider, type ModelSettings } from '../shared/models/settings.ts';
import { PRESETS } from './presets.ts';

export type Env = Record<string, string | undefined>;

/** A model with its address and key. It lives in memory only. */
export interface Endpoint {
  settings: ModelSettings;
  baseUrl?: string;
  keyName?: string;
  key?: string;
}

export function resolveEndpoint(settings: ModelSettings, env: Env): Endpoint {
  return { settings, baseUrl: baseUrlOf(settings, env), ...keyOf(settings, env) };
}

/** The sentence to show before a job starts, when the model needs a key and has no usable one. */
export function missingKey(settings: ModelSettings, env: Env): string | undefined {
  const { keyName, key } = keyOf(settings, env);
  if (!keyName) return undefined;
  if (!key) return `Model ${settings.model} needs an API key: set ${keyName} in the environment or in .env.`;
  // No header can carry such a key, and the error that says so would quote it.
  if (/[^ -~]/.test(key)) return `${keyName} holds a line break or a character that no key has: copy the key again.`;
  return undefined;
}

/** Who answers, for cache keys. It holds no credentials. */
export function endpointOf(settings: ModelSettings, env: Env = process.env): string {
  // A mock is its script: a changed script must not be answered from the cache.
  const place = settings.replies
    ? createHash('sha256').update(stringifyJson(settings.replies)).digest('hex')
    : baseUrlOf(settings, env);
  return place ? `${settings.provider} ${place}` : settings.provider;
}

function presetOf({ provider }: ModelSettings) {
  return isHttpProvider(provider) ? PRESETS[provider] : undefined;
}

function keyOf(settings: ModelSettings, env: Env): Pick<Endpoint, 'keyName' | 'key'> {
  const keyName = settings.apiKeyEnv ?? presetOf(settings)?.apiKeyEnv;
  return { keyName, key: keyName && env[keyName]?.trim() };
}

function baseUrlOf(settings: ModelSettings, env: Env): string | undefined {
  const { baseUrl, baseUrlEnv } = presetOf(settings) ?? {};
  const url = settings.baseUrl || (baseUrlEnv && env[baseUrlEnv]?.trim()) || baseUrl;
  if (url && !isBaseUrl(url)) {
    throw new TercetError('usage', `${baseUrlEnv} must be an http or https URL with no password or query.`);
  }
  return url?.replace(/\/+$/, '');
}
