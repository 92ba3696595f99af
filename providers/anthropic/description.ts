import type { Abilities, Description } from '../description.ts';
import { DEFAULT_MAX_TOKENS, messagesAdapter } from './adapter.ts';
import { anthropicBatches } from './batches.ts';

/** As in `claude-haiku-4-5`, `anthropic/claude-sonnet-4.5` or `claude-3-7-sonnet`. Any other name is taken for a new model's. */
function claudeVersionOf(model: string): number {
  const [, major, minor = 0] = /claude-(?:[a-z]+-)?(\d)(?:[-.](\d)(?!\d))?/.exec(model) ?? [];
  return major ? Number(`${major}.${minor}`) : Infinity;
}

export function claudeImagesOf(model: string): Pick<Abilities, 'image' | 'pageTokens'> {
  return claudeVersionOf(model) < 4.7
    ? { image: { side: 1568, pixels: 1_150_000 }, pageTokens: 1600 }
    : { image: { side: 2576, pixels: 3_600_000 }, pageTokens: 4800 };
}

/** @param bytes the most that its host takes of files. */
export function claudeAbilitiesOf(model: string, bytes: number): Abilities {
  return {
    files: ['pdf', 'image'],
    fileLimits: { pages: claudeVersionOf(model) <= 4.5 ? 100 : 600, bytes },
    ...claudeImagesOf(model),
    window: /claude/.test(model) ? 200_000 : undefined,
    replyCap: DEFAULT_MAX_TOKENS,
  };
}

export const anthropic: Description = {
  baseUrl: () => 'https://api.anthropic.com',
  baseUrlEnv: 'ANTHROPIC_BASE_URL',
  apiKeyEnv: 'ANTHROPIC_API_KEY',
  abilities: ({ model }) => ({ ...claudeAbilitiesOf(model, 96_000_000), listedAs: 'anthropic' }),

  open(endpoint) {
    const connect = async () => (await import('./client.ts')).anthropicSender(endpoint);
    const adapter = messagesAdapter(endpoint, { model: endpoint.settings.model }, connect);
    return { adapter, batches: anthropicBatches(endpoint, adapter) };
  },
};
