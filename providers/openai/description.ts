import type { ModelSettings } from '../../shared/models/settings.ts';
import type { Adapter } from '../adapter.ts';
import type { Abilities, Description } from '../description.ts';
import type { Endpoint } from '../endpoint.ts';
import { openaiBatches } from './batches.ts';
import { chatAdapter, type Flavour } from './chat.ts';
import { responsesAdapter } from './responses.ts';

const RESPONSES_ONLY = /^(ft:)?(gpt-|o\d).*-(pro|codex|deep-research)\b|^computer-use/;

/** With `detail: high`, an image is at most 2,500 patches of 32 pixels. Left to themselves, newer models take four times that. */
export const OPENAI_FILES: Abilities = {
  files: ['pdf', 'image'],
  fileLimits: { bytes: 50_000_000 },
  image: { side: 2048, pixels: 2500 * 32 * 32 },
  pageTokens: 3000,
};

export function adapterOf(endpoint: Endpoint, flavour: Flavour): Adapter {
  const { api, model } = endpoint.settings;
  return (api ? api === 'responses' : RESPONSES_ONLY.test(model))
    ? responsesAdapter(endpoint, flavour)
    : chatAdapter(endpoint, flavour);
}

export const openai: Description = {
  baseUrl: () => 'https://api.openai.com/v1',
  baseUrlEnv: 'OPENAI_BASE_URL',
  apiKeyEnv: 'OPENAI_API_KEY',
  takes: ['api'],
  abilities: (settings) => ({ ...OPENAI_FILES, listedAs: 'openai', ...sizesOf(settings) }),

  open(endpoint) {
    const adapter = adapterOf(endpoint, {
      support: { dialect: 'openai', showsSchemaTo: /^(ft:)?(gpt-\d|o\d)/ },
      isOpenai: true,
      hasAccount: true,
      marksCache: billsCacheWrites(endpoint.settings.model),
    });
    return { adapter, batches: openaiBatches(endpoint, adapter) };
  },
};

function sizesOf({ model }: ModelSettings): Pick<Abilities, 'window' | 'replyCap'> {
  if (/^(ft:)?gpt-[5-9].*-chat/.test(model)) return { window: 128_000, replyCap: 16_384 };
  if (/^(ft:)?gpt-[5-9]/.test(model)) return { window: 400_000, replyCap: 128_000 };
  if (/^(ft:)?gpt-4o/.test(model)) return { replyCap: 16_384 };
  return /^(ft:)?gpt-4\.1/.test(model) ? { replyCap: 32_768 } : {};
}

/** From gpt-5.6 on. Older models refuse the fields that control it. */
function billsCacheWrites(model: string): boolean {
  const [, major, minor = 0] = /^(?:ft:)?gpt-(\d)(?:\.(\d+))?(?!\d)/.exec(model) ?? [];
  return Number(major) > 5 || (Number(major) === 5 && Number(minor) >= 6);
}
