import { BUCKET } from '../simulator/google/vertex-batches.ts';
import { DEPLOYMENTS } from '../simulator/openai/azure.ts';

const compatible = (provider) => ({
  provider,
  model: 'hosted',
  flavour: provider === 'openai-compatible' ? 'generic' : provider,
});
const VERTEX = { provider: 'vertex', project: 'acme', bucket: `gs://${BUCKET}/tercet`, flavour: 'vertex' };

/** A model for each way in which tercet speaks. */
export const MODELS = {
  openai: { provider: 'openai', model: 'gpt-5.6-luna', flavour: 'openai' },
  'openai by Responses': { provider: 'openai', model: 'gpt-5.5-pro', flavour: 'openai' },
  anthropic: { provider: 'anthropic', model: 'claude-haiku-5-5', flavour: 'anthropic' },
  google: { provider: 'google', model: 'gemini-3.8-flash', flavour: 'google' },
  'Gemini on vertex': { ...VERTEX, model: 'gemini-3.8-flash' },
  'Claude on vertex': { ...VERTEX, model: 'claude-haiku-5-5' },
  azure: { provider: 'azure', model: DEPLOYMENTS.live, batchModel: DEPLOYMENTS.batch, flavour: 'azure' },
  bedrock: {
    provider: 'bedrock',
    model: 'global.anthropic.claude-haiku-4-5-20251001-v1:0',
    region: 'eu-west-1',
    flavour: 'bedrock',
  },
  ...Object.fromEntries(
    ['openai-compatible', 'gemini', 'deepseek', 'ollama', 'openrouter'].map((name) => [name, compatible(name)]),
  ),
};

/** Its key is named, so that no other credentials are ever looked for. */
export function modelAt(simulator, name, more = {}) {
  const { flavour, ...settings } = MODELS[name];
  return { ...settings, baseUrl: simulator.urlOf(flavour), apiKeyEnv: 'TEST_KEY', ...more };
}

export const environmentAt = (simulator, key = 'key') => ({
  TEST_KEY: key,
  GOOGLE_STORAGE_BASE_URL: simulator.urlOf('vertex'),
});
