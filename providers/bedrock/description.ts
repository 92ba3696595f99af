import type { ModelSettings } from '../../shared/models/settings.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { messagesAdapter } from '../anthropic/adapter.ts';
import { claudeAbilitiesOf } from '../anthropic/description.ts';
import type { Description } from '../description.ts';
import type { ErrorClassifier } from '../endpoint.ts';
import { bearerOf, restSender } from '../rest.ts';

const LIBRARY = '@aws-sdk/credential-provider-node';
const ENFORCES_SCHEMAS = /claude-((opus|sonnet)-4-[56]|haiku-4-5)/;
/** A request may have 20 MB. */
const MOST_FILE_BYTES = 14_000_000;

const regionOf = ({ region }: ModelSettings, env: Environment): string | undefined =>
  region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION)?.trim();

function keysIn({
  AWS_ACCESS_KEY_ID: accessKeyId,
  AWS_SECRET_ACCESS_KEY: secretAccessKey,
  AWS_SESSION_TOKEN: sessionToken,
}: Environment) {
  return accessKeyId && secretAccessKey
    ? { accessKeyId, secretAccessKey, sessionToken: sessionToken || undefined }
    : undefined;
}

const classify: ErrorClassifier = ({ status, codes, message }) => {
  if (/tokens per day/i.test(message)) return 'daily-quota';
  if (codes.includes('ServiceQuotaExceededException')) return 'rate-limit';
  if (/on-demand throughput|model identifier is invalid/i.test(message)) return 'unknown-profile';
  if (/input is too long/i.test(message)) return 'context-overflow';
  if (status === 403 && /security token|signature|api key/i.test(message)) return 'bad-key';
  return status === 424 ? 'server-error' : undefined;
};

/** Claude on Amazon Bedrock. */
export const bedrock: Description = {
  baseUrl: (settings, env) =>
    regionOf(settings, env) && `https://bedrock-runtime.${regionOf(settings, env)}.amazonaws.com`,
  baseUrlEnv: 'AWS_ENDPOINT_URL_BEDROCK_RUNTIME',
  apiKeyEnv: 'AWS_BEARER_TOKEN_BEDROCK',
  takes: ['region'],
  lacks: (settings, env) =>
    regionOf(settings, env) ? undefined : 'a region: set AWS_REGION, or region in its settings',
  abilities: ({ model }) => ({ ...claudeAbilitiesOf(model, MOST_FILE_BYTES), listedAs: 'aws' }),
  classify,

  signIn: {
    library: (env) => (keysIn(env) ? undefined : LIBRARY),
    async open(settings, env) {
      const { AwsV4Signer } = await import('aws4fetch');
      const keys = keysIn(env);
      const credentials = keys
        ? async () => keys
        : (await import('@aws-sdk/credential-provider-node')).defaultProvider({ profile: env.AWS_PROFILE });
      const cache = new Map<string, ArrayBuffer>();
      return async (request) => {
        const { accessKeyId, secretAccessKey, sessionToken } = await credentials();
        const scope = { service: 'bedrock', region: regionOf(settings, env), cache };
        return Object.fromEntries(
          (await new AwsV4Signer({ ...request, ...scope, accessKeyId, secretAccessKey, sessionToken }).sign()).headers,
        );
      };
    },
  },

  open(endpoint) {
    const { model } = endpoint.settings;
    const connect = async () => restSender(endpoint, `/model/${encodeURIComponent(model)}/invoke`, bearerOf(endpoint));
    const { support, ...adapter } = messagesAdapter(endpoint, { anthropic_version: 'bedrock-2023-05-31' }, connect);
    return {
      adapter: { ...adapter, support: { ...support, defaultMode: ENFORCES_SCHEMAS.test(model) ? 'schema' : 'prompt' } },
    };
  },
};
