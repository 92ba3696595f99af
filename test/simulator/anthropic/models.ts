import { ApiError } from '../http.ts';

export interface AnthropicModel {
  version: number;
  contextTokens: number;
  maxOutputTokens: number;
  minCachedTokens: number;
  /** The values that `thinking.type` may have. */
  thinking: string[];
  thinksByDefault: boolean;
  takesEffort: boolean;
}

const MIN_CACHED_TOKENS: Record<string, number> = {
  'opus-5-5': 512,
  'sonnet-5-5': 512,
  'haiku-5-5': 512,
  'fable-5-2': 512,
  'fable-5-1': 512,
  'fable-5': 512,
  'mythos-5-2': 512,
  'mythos-5-1': 512,
  'mythos-5': 512,
  'opus-5': 512,
  'sonnet-5': 1024,
  'sonnet-4-6': 1024,
  'opus-4-8': 1024,
  'opus-4-7': 2048,
  'opus-4-6': 4096,
  'opus-4-5': 4096,
  'opus-4-5-20251101': 4096,
  'haiku-4-5': 4096,
  'haiku-4-5-20251001': 4096,
};

export function anthropicModel(id: string): AnthropicModel {
  const [, name = '', family, major, minor = 0] = id.match(/^claude-(([a-z]+)-(\d)(?:-(\d))?.*)$/) ?? [];
  const minCachedTokens = MIN_CACHED_TOKENS[name];
  if (!minCachedTokens) throw new ApiError(404, `model: ${id}`);
  const version = Number(`${major}.${minor}`);
  const alwaysThinks = family === 'fable' || family === 'mythos' || name === 'opus-5-5';
  const thinking = {
    enabled: version < 4.7,
    adaptive: version > 4.5,
    disabled: !alwaysThinks && name !== 'sonnet-5-5',
    between_tools: name === 'sonnet-5-5',
  };
  return {
    version,
    contextTokens: version > 4.5 ? 1_000_000 : 200_000,
    maxOutputTokens: version > 4.5 ? 128_000 : 64_000,
    minCachedTokens,
    thinking: Object.entries(thinking).flatMap(([type, allowed]) => (allowed ? [type] : [])),
    thinksByDefault: alwaysThinks || version >= 5.5,
    takesEffort: !name.startsWith('haiku-4'),
  };
}
