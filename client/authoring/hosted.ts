import type { Environment } from '../../shared/pipeline/variables.ts';

export interface ModelChoice {
  provider: string;
  model?: string;
  baseUrl?: string;
}

export const HOSTED = [
  { provider: 'openai', model: 'gpt-5.6-luna', family: /^(gpt-|o\d)/, keyName: 'OPENAI_API_KEY' },
  { provider: 'anthropic', model: 'claude-haiku-5-5', family: /^claude/, keyName: 'ANTHROPIC_API_KEY' },
] as const;

/** Fills in what the user left open: the provider from the model's name or from the key that is set, then its model. */
export function completeChoice(given: Partial<ModelChoice>, env: Environment): ModelChoice {
  const hosted =
    HOSTED.find(({ family }) => family.test(given.model ?? '')) ??
    HOSTED.find(({ keyName }) => env[keyName]?.trim()) ??
    HOSTED[0];
  // An address alone must not be sent a provider's key.
  const provider = given.provider ?? (given.baseUrl ? 'openai-compatible' : hosted.provider);
  const model = given.model ?? HOSTED.find((one) => one.provider === provider.toLowerCase())?.model;
  return { provider, model, baseUrl: given.baseUrl };
}
