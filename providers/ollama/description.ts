import type { Description } from '../description.ts';
import { failure } from '../failures.ts';
import { chatAdapter } from '../openai/chat.ts';
import { wasTruncated } from './truncation.ts';

export const ollama: Description = {
  baseUrl: () => 'http://127.0.0.1:11434/v1',
  abilities: () => ({ window: 4096 }),
  open: (endpoint) => ({
    adapter: {
      ...chatAdapter(endpoint, { support: { dialect: 'plain' } }),
      check: (prompt, { usage }) =>
        usage && wasTruncated(prompt, usage, endpoint.settings.contextTokens)
          ? failure(endpoint, 'prompt-truncated', `${usage.input} tokens`)
          : undefined,
    },
  }),
};
