import { ApiError } from '../http.ts';

export interface OpenAiModel {
  contextTokens: number;
  maxOutputTokens: number;
  /** Empty for a model that does not reason. The first is the default. */
  efforts: string[];
  /** From gpt-5.6 on: cache breakpoints, billed cache writes, and no `n`. */
  recent: boolean;
}

const EFFORTS = ['medium', 'low', 'high', 'xhigh'];
const classic = { efforts: [], recent: false };
const reasoning = { contextTokens: 400_000, maxOutputTokens: 128_000, recent: false };
const recent = { contextTokens: 1_050_000, maxOutputTokens: 128_000, recent: true };

const MODELS: [RegExp, OpenAiModel][] = [
  [/^gpt-4o(-mini)?$/, { ...classic, contextTokens: 128_000, maxOutputTokens: 16_384 }],
  [/^gpt-4\.1(-mini)?$/, { ...classic, contextTokens: 1_047_576, maxOutputTokens: 32_768 }],
  [/^gpt-5\.3-chat-latest$/, { ...reasoning, contextTokens: 128_000, maxOutputTokens: 16_384, efforts: ['medium'] }],
  [/^o3$/, { ...reasoning, contextTokens: 200_000, maxOutputTokens: 100_000, efforts: ['medium', 'low', 'high'] }],
  [/^gpt-5(-mini|-nano)?$/, { ...reasoning, efforts: ['medium', 'minimal', 'low', 'high'] }],
  [/^gpt-5\.([12]|4-mini|4-nano)$/, { ...reasoning, efforts: ['none', ...EFFORTS] }],
  [/^gpt-5\.[45]$/, { ...reasoning, contextTokens: 1_050_000, efforts: ['none', ...EFFORTS] }],
  [/^gpt-(5\.6-(sol|terra|luna)|6-(sol|luna)|6\.1-terra)$/, { ...recent, efforts: [...EFFORTS, 'max', 'none'] }],
  [/^gpt-6((\.[23])?-astra|\.[12]-sol)$/, { ...recent, efforts: [...EFFORTS, 'max'] }],
];

const RESPONSES_ONLY = /^(gpt-|o\d).*-(pro|codex|deep-research)\b/;

/** A dated snapshot or a fine-tuned model behaves as the model it comes from. */
function find(id: string): OpenAiModel | undefined {
  const base = id.replace(/^ft:([^:]+):.*/, '$1').replace(/-\d{4}-\d\d-\d\d$/, '');
  return MODELS.find(([pattern]) => pattern.test(base))?.[1];
}

export function openAiModel(id: string): OpenAiModel {
  const model = find(id);
  if (model) return model;
  if (RESPONSES_ONLY.test(id)) {
    const message = 'This model is only supported in v1/responses and not in v1/chat/completions.';
    throw new ApiError(404, message, { param: 'model' });
  }
  const message = `The model \`${id}\` does not exist or you do not have access to it.`;
  throw new ApiError(404, message, { code: 'model_not_found' });
}

export function hasBatchApi(id: string): boolean {
  return find(id) !== undefined && !id.endsWith('-chat-latest');
}
