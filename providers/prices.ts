import type { ModelPrice, PriceCalculationResult } from '@pydantic/genai-prices';
import type { Usage } from '../shared/models/call.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import { abilitiesOf } from './registry.ts';

/** The cost of one call in USD. Rates step up with the size of a prompt, so usage must not be summed first. */
type Pricing = (usage: Usage, processing: Processing) => number;
type Listing = (processing: Processing) => PriceCalculationResult;

export type Processing = 'live' | 'batch';

const ONE_OF_EACH: Usage = { input: 1, cachedInput: 0, cacheWrite: 0, output: 1 };
const MINUTE_MS = 60_000;
const CACHE_WRITE_FACTOR = 1.25;
const BATCH_FACTOR = 0.5;

/** Undefined when the price is unknown. */
export async function priceOf(settings: ModelSettings): Promise<Pricing | undefined> {
  if (settings.price) return statedPricing(settings.price);
  if (settings.replies) return () => 0;
  return listedPricing(settings);
}

function statedPricing({ input, output, cachedInput }: NonNullable<ModelSettings['price']>): Pricing {
  const rates = {
    input_mtok: input,
    cache_read_mtok: cachedInput,
    cache_write_mtok: input * CACHE_WRITE_FACTOR,
    output_mtok: output,
  };
  return (usage, processing) => costAt(rates, usage) * (processing === 'batch' ? BATCH_FACTOR : 1) + (usage.fees ?? 0);
}

async function listedPricing(settings: ModelSettings): Promise<Pricing | undefined> {
  const listed = await listingOf(settings);
  // The list has models without rates, which it would price at zero.
  if (!listed || !costAt(listed('live')?.model_price ?? {}, ONE_OF_EACH)) return undefined;
  // Looking rates up costs as much as making the call does. Some change with the time of day, on the minute.
  const latest: Partial<Record<Processing, { minute: number; rates: ModelPrice | undefined }>> = {};
  const [live, batch] = (['live', 'batch'] as const).map((one) => costAt(listed(one)?.model_price ?? {}, ONE_OF_EACH));
  const batchFactor = live === batch && abilitiesOf(settings).halvesBatches ? BATCH_FACTOR : 1;
  return (usage, processing) => {
    if (usage.billed !== undefined) return usage.billed;
    const minute = Math.floor(Date.now() / MINUTE_MS);
    if (latest[processing]?.minute !== minute) latest[processing] = { minute, rates: listed(processing)?.model_price };
    const { rates } = latest[processing];
    return rates ? costAt(rates, usage) * (processing === 'batch' ? batchFactor : 1) + (usage.fees ?? 0) : Number.NaN;
  };
}

/** Cached tokens without a rate of their own cost what other input does. */
function costAt(rates: ModelPrice, { input, cachedInput, cacheWrite, output }: Usage): number {
  function rate(name: string): number | undefined {
    const price = rates[name];
    return typeof price === 'object'
      ? (price.tiers.findLast(({ start }) => input > start)?.price ?? price.base)
      : price;
  }
  const fresh = rate('input_mtok') ?? 0;
  const perMillion =
    (input - cachedInput - cacheWrite) * fresh +
    cachedInput * (rate('cache_read_mtok') ?? fresh) +
    cacheWrite * (rate('cache_write_mtok') ?? fresh) +
    output * (rate('output_mtok') ?? 0);
  return perMillion / 1e6 + (rate('requests_kcount') ?? 0) / 1000;
}

/** The context window in tokens, which the price list knows of many models. */
export async function listedWindow(settings: ModelSettings): Promise<number | undefined> {
  return (await listingOf(settings))?.('live')?.model.context_window;
}

/** The size of a prompt above which all its tokens cost more, if the model has one. */
export async function priceStepOf(settings: ModelSettings): Promise<number | undefined> {
  const rate = settings.price ? undefined : (await listingOf(settings))?.('live')?.model_price.input_mtok;
  return typeof rate === 'object' ? rate.tiers.find(({ price }) => price > rate.base)?.start : undefined;
}

async function listingOf(settings: ModelSettings): Promise<Listing | undefined> {
  const { listedAs } = abilitiesOf(settings);
  if (!listedAs) return undefined;
  const { calcPrice, findProvider } = await import('@pydantic/genai-prices');
  const host = listedAs === 'its URL' ? findProvider({ providerApiUrl: settings.baseUrl })?.id : listedAs;
  // On Azure, `model` names a deployment, which may be any model.
  if (!host || host === 'azure') return undefined;

  return (processing) =>
    calcPrice({}, settings.model.replace(/^models\//, ''), { providerId: host, priceContext: { processing } });
}
