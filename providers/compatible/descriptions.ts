// Servers that imitate OpenAI's Chat Completions, and differ in little else.
import type { Description } from '../description.ts';
import { GEMINI_IMAGES } from '../google/description.ts';
import { chatAdapter } from '../openai/chat.ts';

export const compatible: Description = {
  needs: { baseUrl: "the server's URL, such as http://127.0.0.1:8000/v1" },
  abilities: () => ({ listedAs: 'its URL' }),
  open: (endpoint) => ({ adapter: chatAdapter(endpoint, { support: { dialect: 'plain' } }) }),
};

/** `google` is the same service on its own protocol, with PDFs and batches. */
export const gemini: Description = {
  baseUrl: () => 'https://generativelanguage.googleapis.com/v1beta/openai',
  apiKeyEnv: 'GEMINI_API_KEY',
  abilities: () => ({ ...GEMINI_IMAGES, files: ['image'], listedAs: 'google' }),
  open: compatible.open,
};

export const deepseek: Description = {
  baseUrl: () => 'https://api.deepseek.com/v1',
  apiKeyEnv: 'DEEPSEEK_API_KEY',
  abilities: () => ({ listedAs: 'deepseek' }),
  open: (endpoint) => ({ adapter: chatAdapter(endpoint, { support: { dialect: 'plain', defaultMode: 'json' } }) }),
};
