import { isObject } from '../shared/json/json.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import { listedWindow } from './prices.ts';
import { abilitiesOf } from './registry.ts';

/**
 * In tokens. `input` is the whole window, which the prompt and the reply share. `output` is the cap on a reply,
 * reasoning included; nothing keeps it below `input`. Undefined when the window is unknown.
 */
export async function contextOf(
  settings: ModelSettings,
): Promise<{ input: number; output: number | undefined } | undefined> {
  const { window, replyCap } = abilitiesOf(settings);
  const input = settings.contextTokens ?? (await listedWindow(settings)) ?? window;
  return input === undefined ? undefined : { input, output: statedCap(settings) ?? replyCap };
}

/** `params` come first, because they are merged over the request. */
function statedCap({ params, maxOutputTokens }: ModelSettings): number | undefined {
  const { max_completion_tokens, max_output_tokens, max_tokens, generationConfig } = params;
  const ofGemini = isObject(generationConfig) ? generationConfig.maxOutputTokens : undefined;
  return [max_completion_tokens, max_output_tokens, max_tokens, ofGemini, maxOutputTokens].find(
    (cap): cap is number => typeof cap === 'number' && cap > 0,
  );
}
