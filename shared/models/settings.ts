import { z } from 'zod';
import { duration } from '../duration.ts';
import { ExactNumber, type Json } from '../json/json.ts';
import { OUTPUT_MODES } from './call.ts';

const FILE_KINDS = ['pdf', 'image'] as const;
export type FileKind = (typeof FILE_KINDS)[number];

/** Whether `provider` names an export of the user's, as in `./file.ts#provider`. */
export function isCustomProvider(provider: string): boolean {
  return /^[^#]+\.[cm]?[jt]s#[^#]+$/.test(provider);
}

/** Jobs store the URL, so it must have no place for a secret. */
export function isBaseUrl(text: string): boolean {
  return /^https?:\/\/[^/@?#]+(\/[^?#]*)?$/i.test(text) && URL.canParse(text);
}

const json: z.ZodType<Json, Json> = z.lazy(() =>
  z.union([
    z.string(),
    z.number(),
    z.boolean(),
    z.null(),
    z.instanceof(ExactNumber),
    z.array(json),
    z.record(z.string(), json),
  ]),
);

/** The script of a `mock` model: for each text found in the user messages, a reply per revision, wrapping round. */
export const scriptedReplies = z.array(z.strictObject({ match: z.string(), replies: z.array(json).min(1) }));

const count = z.int().positive();
const usdPerMillion = z.number().nonnegative();
const cloudName = z
  .string()
  .regex(/^[a-z0-9][\w.:-]*$/i, 'Expected a name such as europe-west4 or my-project')
  .optional();

/** providers/settings.ts checks them against their provider. */
export const modelFields = z.strictObject({
  provider: z.string().overwrite((name) => (isCustomProvider(name) ? name : name.trim().toLowerCase())),
  model: z.string().min(1).optional(),
  baseUrl: z
    .string()
    .refine(isBaseUrl, 'Expected an http or https URL with no password or query, such as http://127.0.0.1:8000/v1')
    .optional(),
  apiKeyEnv: z
    .string()
    .regex(/^[A-Z_][A-Z0-9_]*$/, 'Expected the name of an environment variable, such as MY_API_KEY, not the key')
    .optional(),
  concurrency: count.default(32),
  requestsPerMinute: count.optional(),
  tokensPerMinute: count.optional(),
  maxOutputTokens: count.optional(),
  contextTokens: count.optional(),
  /** The kinds that the model takes. The default depends on the provider. */
  files: z.array(z.enum(FILE_KINDS)).optional(),
  timeout: duration.refine((ms) => ms <= 86_400_000, 'Expected at most 24h').prefault('10m'),
  structuredOutput: z.enum(OUTPUT_MODES).optional(),
  price: z
    .strictObject({ input: usdPerMillion, output: usdPerMillion, cachedInput: usdPerMillion.optional() })
    .optional(),
  params: z.record(z.string(), json).default({}),
  /** The path of a file, until the pipeline's loader has read it. */
  replies: z.union([z.string().min(1), scriptedReplies]).optional(),
  api: z.enum(['chat', 'responses']).optional(),
  region: cloudName,
  project: cloudName,
  bucket: z
    .string()
    .regex(/^gs:\/\/[a-z0-9][\w.-]*(\/.*)?$/, 'Expected gs://BUCKET or gs://BUCKET/FOLDER')
    .optional(),
  batchModel: z.string().min(1).optional(),
});

export function withModelName(settings: z.output<typeof modelFields>): ModelSettings {
  // Other providers ignore a script, so that a variable can switch between the two.
  if (settings.provider !== 'mock') delete settings.replies;
  return { ...settings, model: settings.model ?? settings.provider };
}

/** Plain data, which a job stores. `timeout` is in milliseconds, so this is not to be parsed a second time. */
export type ModelSettings = z.output<typeof modelFields> & { model: string };
