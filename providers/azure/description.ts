import type { Description } from '../description.ts';
import { openaiBatches } from '../openai/batches.ts';
import { adapterOf, OPENAI_FILES } from '../openai/description.ts';

const LIBRARY = '@azure/identity';
const SCOPE = 'https://ai.azure.com/.default';

/** Azure OpenAI's v1 API. Its `model` names a deployment, which may be of any model, so its price and window are unknown. */
export const azure: Description = {
  baseUrlEnv: 'AZURE_OPENAI_ENDPOINT',
  completeUrl: (resource) => `${resource.replace(/(\/openai(\/v1)?)?\/*$/, '')}/openai/v1`,
  apiKeyEnv: 'AZURE_OPENAI_API_KEY',
  takes: ['api', 'batchModel'],
  lacks: ({ baseUrl }, env) =>
    baseUrl || env.AZURE_OPENAI_ENDPOINT?.trim()
      ? undefined
      : 'its address: set AZURE_OPENAI_ENDPOINT, such as https://NAME.openai.azure.com, or baseUrl',
  abilities: () => OPENAI_FILES,

  signIn: {
    library: () => LIBRARY,
    async open() {
      const { DefaultAzureCredential, getBearerTokenProvider } = await import('@azure/identity');
      const token = getBearerTokenProvider(new DefaultAzureCredential(), SCOPE);
      return async () => ({ authorization: `Bearer ${await token()}` });
    },
  },

  // A batch needs a deployment of its own type.
  classify: ({ codes, message }) =>
    codes.includes('invalid_request') && /deployment/i.test(message) ? 'batch-unsupported' : undefined,

  open(endpoint) {
    const adapter = adapterOf(endpoint, { support: { dialect: 'openai' }, isOpenai: true });
    const { limits, envelope, ...batches } = openaiBatches(endpoint, adapter, { isAzure: true });
    const { model, batchModel = model } = endpoint.settings;
    return {
      adapter,
      batches: {
        ...batches,
        limits: { ...limits, requests: 100_000 },
        envelope: (id, body) => envelope(id, { ...body, model: batchModel }),
      },
    };
  },
};
