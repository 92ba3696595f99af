import { estimateUsage, feesOf } from '../../providers/estimate.ts';
import { type Processing, priceOf } from '../../providers/prices.ts';
import { createProvider, endpointOf, type Provider } from '../../providers/provider.ts';
import { digestOf } from '../../shared/digest.ts';
import type { CallCost } from '../../shared/extraction/call-record.ts';
import type { ModelRequest, Reply, Usage } from '../../shared/models/call.ts';
import { tokensIn } from '../../shared/models/estimate.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type LoadedPipeline, modelOf } from '../../shared/pipeline/pipeline.ts';

/** The highest cap on a reply among the known models. */
const MOST_OUTPUT_TOKENS = 128_000;

/** One of a pipeline's models, ready to be called. */
export interface Model {
  name: string;
  settings: ModelSettings;
  provider: Provider;
  /** Where its calls go. */
  endpoint: string;
  /** A digest of every setting that can change a reply. */
  identity: string;
  /** In USD. Null when the price is unknown. */
  price(usage: Usage, processing: Processing): number | null;
}

export async function openModel(
  { pipeline, code, env }: LoadedPipeline,
  name: string,
  onNotice: (message: string) => void,
): Promise<Model> {
  const settings = modelOf(pipeline, name);
  const custom = code.providers.get(name);
  const [provider, pricing] = await Promise.all([
    createProvider(settings, { env, custom, onNotice }),
    priceOf(settings),
  ]);
  const endpoint = endpointOf(settings, env);
  const { model, params, maxOutputTokens, structuredOutput } = settings;
  return {
    name,
    settings,
    provider,
    endpoint,
    identity: digestOf([endpoint, model, params, maxOutputTokens, structuredOutput]),
    price(usage, processing) {
      const cost = pricing?.(usage, processing);
      return cost !== undefined && Number.isFinite(cost) ? cost : null;
    },
  };
}

/** A server that reports no usage is billed by an estimate, so that a budget still holds. */
export function costOf(model: Model, request: ModelRequest, reply: Reply, processing: Processing): CallCost {
  const { usage } = reply;
  const billed = usage
    ? { ...usage, ...feesOf(request, model.settings) }
    : { ...estimateUsage(request, model.settings), output: outputTokensOf(reply, model.settings) };
  return {
    inputTokens: usage?.input ?? null,
    cachedInputTokens: usage?.cachedInput ?? null,
    outputTokens: usage?.output ?? null,
    cost: model.price(billed, processing),
  };
}

function outputTokensOf({ text, finish }: Reply, { maxOutputTokens = MOST_OUTPUT_TOKENS }: ModelSettings): number {
  return finish === 'oversized' || (finish === 'truncated' && !text) ? maxOutputTokens : tokensIn(text);
}
