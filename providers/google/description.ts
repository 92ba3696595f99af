import type { Abilities, Description } from '../description.ts';
import { restSender } from '../rest.ts';
import { geminiAdapter } from './adapter.ts';
import { geminiBatches } from './batches.ts';
import { classifyGoogleError } from './errors.ts';

export const GEMINI_IMAGES: Abilities = {
  image: { side: 3072, pixels: 3072 * 3072, lacksGif: true },
  pageTokens: 1120,
};

export function geminiAbilitiesOf(model: string): Abilities {
  return {
    ...GEMINI_IMAGES,
    files: ['pdf', 'image'],
    fileLimits: { pages: 1000, bytes: 50_000_000 },
    listedAs: 'google',
    // From version 4 on, a reply that is not streamed ends early.
    ...(/gemini/.test(model) && { window: 1_048_576, replyCap: /gemini-[23]/.test(model) ? 65_536 : 32_768 }),
  };
}

/** The Gemini API. */
export const google: Description = {
  baseUrl: () => 'https://generativelanguage.googleapis.com',
  baseUrlEnv: 'GOOGLE_GEMINI_BASE_URL',
  apiKeyEnv: 'GEMINI_API_KEY',
  abilities: ({ model }) => geminiAbilitiesOf(model),
  classify: classifyGoogleError,

  open(endpoint) {
    const model = `/v1beta/models/${encodeURIComponent(endpoint.settings.model.replace(/^models\//, ''))}`;
    const credentials = { 'x-goog-api-key': endpoint.key ?? '' };
    const adapter = geminiAdapter(endpoint, async () => restSender(endpoint, `${model}:generateContent`, credentials));
    return { adapter, batches: geminiBatches(endpoint, adapter, model, credentials) };
  },
};
