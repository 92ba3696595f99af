import type { PriceCalculationResult } from '@pydantic/genai-prices';
import type { Usage } from '../../shared/models/call.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';

/** The cost of one call in USD. Rates step up with the size of a prompt, so usage must not be summed first. */
type Pricing = (usage: Usage, processing: 'live' | 'batch') => number;
type Listing = (...call: Parameters<Pricing>) => PriceCalculationResult;

const ONE_OF_EACH: Usage = { input: 1, cachedInput: 0, cacheWrite: 0, output: 1 };
const CACHE_WRITE_FACTOR = 1.25;
const BATCH_FACTOR = 0.5;

/** Our providers' names in the price list. */
const LISTED_AS: Record<string, string> = {
  openai: 'openai',
  anthropic: 'anthropic',
  gemini: 'google',
  deepseek: 'deepseek',
  openrouter: 'openrouter',
};

/** Undefined when the price is unknown. */
export async function priceOf(settings: ModelSettings): Promise<Pricing | undefined> {
  if (settings.price) return statedPricing(settings.price);
  if (settings.provider === 'mock') return () => 0;
  return listedPricing(settings);
}

function statedPricing({ input, output, cachedInput = input }: NonNullable<ModelSettings['price']>): Pricing {
  return (usage, processing) => {
    const fresh = usage.input - usage.cachedInput - usage.cacheWrite;
    const perMillion =
      (fresh + usage.cacheWrite * CACHE_WRITE_FACTOR) * input + usage.cachedInput * cachedInput + usage.output * output;
    return (perMillion / 1e6) * (processing === 'batch' ? BATCH_FACTOR : 1);
  };
}

async function listedPricing(settings: ModelSettings): Promise<Pricing | undefined> {
  const listed = await listingOf(settings);
  // The list has models without rates, which it would price at zero.
  if (!listed?.(ONE_OF_EACH, 'live')?.total_price) return undefined;
  return (usage, processing) => listed(usage, processing)?.total_price ?? Number.NaN;
}

/** The context window in tokens, which the price list knows of many models. */
export async function listedWindow(settings: ModelSettings): Promise<number | undefined> {
  return (await listingOf(settings))?.(ONE_OF_EACH, 'live')?.model.context_window;
}

async function listingOf({ provider, model, baseUrl }: ModelSettings): Promise<Listing | undefined> {
  if (provider !== 'openai-compatible' && !LISTED_AS[provider]) return undefined;
  const { calcPrice, findProvider } = await import('@pydantic/genai-prices');
  const host = LISTED_AS[provider] ?? findProvider({ providerApiUrl: baseUrl })?.id;
  // On Azure, `model` names a deployment, which may be any model.
  if (!host || host === 'azure') return undefined;

  return (usage, processing) =>
    calcPrice(
      {
        input_tokens: usage.input,
        cache_read_tokens: usage.cachedInput,
        cache_write_tokens: usage.cacheWrite,
        output_tokens: usage.output,
      },
      model.replace(/^models\//, ''),
      { providerId: host, priceContext: { processing } },
    );
}
