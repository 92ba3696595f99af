import { createHash } from 'node:crypto';
import { messageOf, TercetError } from '../shared/errors.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { isBaseUrl, type ModelSettings } from '../shared/models/settings.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import type { SignIn } from './description.ts';
import type { Endpoint, Signer } from './endpoint.ts';
import { failure } from './failures.ts';
import { isInstalled } from './installed.ts';
import { descriptionOf } from './registry.ts';

/** A token service that is away says nothing against the credentials. */
const AWAY = /ECONN|ETIMEDOUT|EAI_AGAIN|socket hang up|network/i;

export function resolveEndpoint(settings: ModelSettings, env: Environment, custom?: unknown): Endpoint {
  const { signIn, ...key } = credentialsOf(settings, env);
  const { classify } = descriptionOf(settings);
  const endpoint = {
    settings,
    env,
    baseUrl: baseUrlOf(settings, env),
    ...key,
    keyProblem: missingKey(settings, env),
    classify,
    custom,
  };
  return signIn ? { ...endpoint, sign: signerOf(signIn, endpoint) } : endpoint;
}

/** The sentence to show before a job starts, when the model lacks a usable key, or anything else from the environment. */
export function missingKey(settings: ModelSettings, env: Environment): string | undefined {
  const { keyName, key, signIn } = credentialsOf(settings, env);
  const lacking = descriptionOf(settings).lacks?.(settings, env);
  if (lacking) return `Model ${settings.model} needs ${lacking}.`;
  const library = signIn?.library(env);
  if (library && !isInstalled(library)) {
    return `Model ${settings.model} needs credentials: set ${keyName}, or run \`npm install ${library}\` to use those of your cloud.`;
  }
  if (!keyName || signIn) return undefined;
  if (!key) return `Model ${settings.model} needs an API key: set ${keyName} in the environment or in .env.`;
  // No header can carry such a key, and the error that says so would quote it.
  if (/[^ -~]/.test(key)) return `${keyName} holds a line break or a character that no key has: copy the key again.`;
  return undefined;
}

/** Who answers, for cache keys. It holds no credentials. */
export function endpointOf(settings: ModelSettings, env: Environment = process.env): string {
  // A mock is its script: a changed script must not be answered from the cache.
  const place = settings.replies
    ? createHash('sha256').update(stringifyJson(settings.replies)).digest('hex')
    : baseUrlOf(settings, env);
  return place ? `${settings.provider} ${place}` : settings.provider;
}

/** Whoever names a variable means a key, so no other credentials are looked for then. */
function credentialsOf(
  settings: ModelSettings,
  env: Environment,
): Pick<Endpoint, 'keyName' | 'key'> & { signIn?: SignIn } {
  const { apiKeyEnv, signIn } = descriptionOf(settings);
  const keyName = settings.apiKeyEnv ?? apiKeyEnv;
  const key = keyName && env[keyName]?.trim();
  return { keyName, key, signIn: key || settings.apiKeyEnv ? undefined : signIn };
}

function signerOf(signIn: SignIn, endpoint: Endpoint): Signer {
  let opened: Promise<Signer> | undefined;
  return async (request) => {
    try {
      opened ??= signIn.open(endpoint.settings, endpoint.env);
      return await (await opened)(request);
    } catch (error) {
      opened = undefined;
      throw failure(endpoint, AWAY.test(messageOf(error)) ? 'sign-in-away' : 'no-credentials', messageOf(error));
    }
  };
}

function baseUrlOf(settings: ModelSettings, env: Environment): string | undefined {
  const { baseUrl, baseUrlEnv, completeUrl } = descriptionOf(settings);
  const named = baseUrlEnv && env[baseUrlEnv]?.trim();
  const url = settings.baseUrl || (named && (completeUrl?.(named) ?? named)) || baseUrl?.(settings, env);
  if (url && !isBaseUrl(url)) {
    throw new TercetError('usage', `${baseUrlEnv} must be an http or https URL with no password or query.`);
  }
  return url?.replace(/\/+$/, '');
}
