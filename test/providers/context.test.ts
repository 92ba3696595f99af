import { contextOf } from '../../providers/provider.ts';
import { modelSettings } from '../../providers/settings.ts';

const local = { provider: 'openai-compatible', model: 'gpt-4o', baseUrl: 'http://127.0.0.1:8000/v1' };

test.each([
  [{ provider: 'openai', model: 'gpt-4o' }, 128_000, 16_384],
  [{ provider: 'openai', model: 'gpt-5.6-luna', price: { input: 1, output: 1 } }, 1_050_000, 128_000],
  [{ provider: 'openai', model: 'gpt-9-unlisted' }, 400_000, 128_000],
  [{ provider: 'openai', model: 'gpt-4o', contextTokens: 9000, maxOutputTokens: 500 }, 9000, 500],
  [{ provider: 'anthropic', model: 'claude-haiku-5-5' }, 1_000_000, 32_000],
  [{ provider: 'anthropic', model: 'claude-unlisted', maxOutputTokens: 9, params: { max_tokens: 70 } }, 200_000, 70],
  [{ provider: 'gemini', model: 'models/gemini-2.5-flash' }, 1_048_576, undefined],
  [{ provider: 'ollama', model: 'qwen3' }, 4096, undefined],
  [{ ...local, contextTokens: 8192, params: { max_completion_tokens: 4000 } }, 8192, 4000],
])('%j has a window of %i and a cap of %s', async (settings, input, output) => {
  expect(await contextOf(modelSettings.parse(settings))).toEqual({ input, output });
});

test.each([local, { provider: 'openai', model: 'other' }, { provider: 'mock', replies: [] }])(
  'the window of %j is unknown',
  async (settings) => {
    expect(await contextOf(modelSettings.parse(settings))).toBeUndefined();
  },
);
