import { jest } from '@jest/globals';
import { calcPrice, findProvider } from '@pydantic/genai-prices';
import { priceOf } from '../../providers/prices.ts';
import { modelSettings } from '../../providers/settings.ts';

const pricing = (settings) => priceOf(modelSettings.parse(settings));
const usage = { input: 10_000, cachedInput: 4000, cacheWrite: 2000, output: 1000 };

test('a stated price wins, with the surcharge on cache writes and the discount on batches', async () => {
  const cost = await pricing({
    provider: 'openai',
    model: 'gpt-4o',
    price: { input: 2, output: 10, cachedInput: 0.5 },
  });
  expect(cost(usage, 'live')).toBeCloseTo(0.008 + 0.002 + 0.005 + 0.01, 10);
  expect(cost(usage, 'batch')).toBeCloseTo(0.0125, 10);
});

test('a listed price knows cached tokens and batches', async () => {
  const cost = await pricing({ provider: 'anthropic', model: 'claude-haiku-4-5' });
  expect(cost(usage, 'live')).toBeCloseTo(0.004 + 0.0004 + 0.0025 + 0.005, 10);
  expect(cost(usage, 'batch')).toBeCloseTo(0.00595, 10);
});

test.each([
  { provider: 'openai', model: 'gpt-5.6-luna' },
  { provider: 'gemini', model: 'models/gemini-2.5-flash' },
  { provider: 'deepseek', model: 'deepseek-chat' },
  { provider: 'openrouter', model: 'openai/gpt-4o-mini' },
  { provider: 'openai-compatible', model: 'gpt-4o', baseUrl: 'https://api.openai.com/v1' },
])('%j has a price', async (settings) => {
  expect((await pricing(settings))(usage, 'live')).toBeGreaterThan(0);
});

test.each([
  { provider: 'openai', model: 'no-such-model' },
  { provider: 'gemini', model: 'gemma-3' },
  { provider: 'ollama', model: 'gpt-4o' },
  { provider: 'openai-compatible', model: 'gpt-4o', baseUrl: 'http://127.0.0.1:8000/v1' },
  { provider: 'openai-compatible', model: 'gpt-4o', baseUrl: 'https://mine.openai.azure.com/openai/v1' },
  { provider: './mine.ts#ask', model: 'gpt-4o' },
])('the price of %j is unknown, not zero', async (settings) => {
  expect(await pricing(settings)).toBeUndefined();
});

test('a mock is free', async () => {
  expect((await pricing({ provider: 'mock', replies: [] }))(usage, 'live')).toBe(0);
});

const listedCost = ({ input, cachedInput, cacheWrite, output }, model, options) =>
  calcPrice(
    { input_tokens: input, cache_read_tokens: cachedInput, cache_write_tokens: cacheWrite, output_tokens: output },
    model,
    options,
  ).total_price;

test.each([
  ['openai', 'openai'],
  ['anthropic', 'anthropic'],
  ['gemini', 'google'],
  ['openrouter', 'openrouter'],
])('every model of %s costs what the list itself works out, also above its tiers', async (provider, providerId) => {
  const wrong = [];
  let compared = 0;
  for (const { id: model } of findProvider({ providerId }).models) {
    const cost = await pricing({ provider, model });
    for (const input of cost ? [10_000, 200_000, 200_001, 900_000] : []) {
      for (const processing of ['live', 'batch']) {
        const expected = listedCost({ ...usage, input }, model, { providerId, priceContext: { processing } });
        if (!(Math.abs(cost({ ...usage, input }, processing) - expected) < 1e-9))
          wrong.push([model, input, processing]);
        compared++;
      }
    }
  }
  expect(wrong).toEqual([]);
  expect(compared).toBeGreaterThan(100);
});

test('a price follows the time of day', async () => {
  const cost = await pricing({ provider: 'deepseek', model: 'deepseek-chat' });
  const costs = new Set();
  jest.useFakeTimers();
  try {
    for (const hour of [0, 3, 8, 12, 18]) {
      jest.setSystemTime(Date.UTC(2025, 5, 2, hour, 45));
      expect(cost(usage, 'live')).toBeCloseTo(listedCost(usage, 'deepseek-chat', { providerId: 'deepseek' }), 10);
      costs.add(cost(usage, 'live'));
    }
  } finally {
    jest.useRealTimers();
  }
  expect(costs.size).toBeGreaterThan(1);
});
