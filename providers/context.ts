import type { ModelSettings } from '../shared/models/settings.ts';
import { DEFAULT_MAX_TOKENS } from './anthropic/adapter.ts';
import { listedWindow } from './prices.ts';

type Defaults = [provider: string, models: RegExp, tokens: number][];

/** For models that the price list lacks: the smallest window of their family. */
const WINDOWS: Defaults = [
  ['openai', /^(ft:)?gpt-[5-9].*-chat/, 128_000],
  ['openai', /^(ft:)?gpt-[5-9]/, 400_000],
  ['anthropic', /claude/, 200_000],
  ['ollama', /^/, 4096],
];

/** Where a reply ends when the settings name no cap. */
const REPLY_CAPS: Defaults = [
  ['openai', /^(ft:)?gpt-(4o|[5-9].*-chat)/, 16_384],
  ['openai', /^(ft:)?gpt-4\.1/, 32_768],
  ['openai', /^(ft:)?gpt-[5-9]/, 128_000],
  ['anthropic', /^/, DEFAULT_MAX_TOKENS],
];

/**
 * In tokens. `input` is the whole window, which the prompt and the reply share. `output` is the cap on a reply,
 * reasoning included; nothing keeps it below `input`. Undefined when the window is unknown.
 */
export async function contextOf(
  settings: ModelSettings,
): Promise<{ input: number; output: number | undefined } | undefined> {
  const input = settings.contextTokens ?? (await listedWindow(settings)) ?? defaultIn(WINDOWS, settings);
  return input === undefined ? undefined : { input, output: statedCap(settings) ?? defaultIn(REPLY_CAPS, settings) };
}

/** `params` come first, because they are merged over the request. */
function statedCap({ params, maxOutputTokens }: ModelSettings): number | undefined {
  return [params.max_completion_tokens, params.max_tokens, maxOutputTokens].find(
    (cap): cap is number => typeof cap === 'number' && cap > 0,
  );
}

function defaultIn(defaults: Defaults, { provider, model }: ModelSettings): number | undefined {
  return defaults.find(([name, models]) => name === provider && models.test(model))?.[2];
}
