import type { ModelSettings } from '../../shared/models/settings.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { withParams } from '../adapter.ts';
import { messagesAdapter } from '../anthropic/adapter.ts';
import { claudeAbilitiesOf } from '../anthropic/description.ts';
import type { Description } from '../description.ts';
import { geminiAdapter } from '../google/adapter.ts';
import { geminiAbilitiesOf } from '../google/description.ts';
import { classifyGoogleError } from '../google/errors.ts';
import { bearerOf, restSender } from '../rest.ts';
import { vertexBatches } from './batches.ts';

const LIBRARY = 'google-auth-library';
const SCOPE = 'https://www.googleapis.com/auth/cloud-platform';
/** A request to Claude may have 30 MB. */
const MOST_FILE_BYTES = 22_000_000;

const isClaude = (model: string): boolean => model.startsWith('claude');
const projectOf = ({ project }: ModelSettings, env: Environment): string | undefined =>
  project ?? env.GOOGLE_CLOUD_PROJECT?.trim();
const regionOf = ({ region }: ModelSettings, env: Environment): string =>
  region ?? (env.GOOGLE_CLOUD_LOCATION?.trim() || 'global');

/** Gemini and Claude on Vertex AI. */
export const vertex: Description = {
  baseUrl(settings, env) {
    const region = regionOf(settings, env);
    if (region === 'global') return 'https://aiplatform.googleapis.com';
    return ['us', 'eu'].includes(region)
      ? `https://aiplatform.${region}.rep.googleapis.com`
      : `https://${region}-aiplatform.googleapis.com`;
  },
  baseUrlEnv: 'GOOGLE_VERTEX_BASE_URL',
  apiKeyEnv: 'GOOGLE_OAUTH_ACCESS_TOKEN',
  takes: ['project', 'region', 'bucket'],
  lacks(settings, env) {
    if (!projectOf(settings, env)) return 'a project: set GOOGLE_CLOUD_PROJECT, or project in its settings';
    const wouldSendKeyOn = settings.bucket && settings.baseUrl && settings.apiKeyEnv && !env.GOOGLE_STORAGE_BASE_URL;
    return wouldSendKeyOn
      ? "an address for its bucket, which gets the gateway's key too: set GOOGLE_STORAGE_BASE_URL"
      : undefined;
  },
  abilities: ({ model }) =>
    isClaude(model)
      ? { ...claudeAbilitiesOf(model, MOST_FILE_BYTES), listedAs: 'google', halvesBatches: true }
      : geminiAbilitiesOf(model),
  classify: classifyGoogleError,

  signIn: {
    library: () => LIBRARY,
    async open(settings, env) {
      const { GoogleAuth } = await import('google-auth-library');
      const auth = new GoogleAuth({
        scopes: SCOPE,
        projectId: projectOf(settings, env),
        keyFilename: env.GOOGLE_APPLICATION_CREDENTIALS || undefined,
      });
      return async () => Object.fromEntries(await auth.getRequestHeaders());
    },
  },

  open(endpoint) {
    const { settings, env } = endpoint;
    const place = `projects/${encodeURIComponent(projectOf(settings, env) ?? '')}/locations/${regionOf(settings, env)}`;
    const model = `publishers/${isClaude(settings.model) ? 'anthropic' : 'google'}/models/${settings.model}`;
    const sender = (method: string) => async () =>
      restSender(endpoint, `/v1/${place}/${model}:${method}`, bearerOf(endpoint));
    const adapter = isClaude(settings.model)
      ? messagesAdapter(endpoint, { anthropic_version: 'vertex-2023-10-16' }, sender('rawPredict'))
      : geminiAdapter(endpoint, sender('generateContent'));
    if (!settings.bucket) return { adapter };
    const batches = vertexBatches(endpoint, adapter, { place, model, bucket: settings.bucket });
    // Gemini's lines have no documented id, but their labels come back.
    const labelled: typeof batches.envelope = (id, request) => ({
      key: id,
      request: withParams(request, { labels: { tercet: id } }),
    });
    return { adapter, batches: isClaude(settings.model) ? batches : { ...batches, envelope: labelled } };
  },
};
