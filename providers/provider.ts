import { withDeadline } from '../shared/async/deadline.ts';
import { CallError, type ModelRequest, type Reply } from '../shared/models/call.ts';
import { namingFiles } from '../shared/models/files.ts';
import { isHttpProvider, type ModelSettings } from '../shared/models/settings.ts';
import type { Adapter, Send } from './adapter.ts';
import { anthropicAdapter } from './anthropic/adapter.ts';
import { hasBatchApi } from './batches/batch-api.ts';
import { createBatchApi } from './batches/batches.ts';
import { emptyReplyError } from './classify-error.ts';
import { customAdapter } from './custom/adapter.ts';
import { type Endpoint, type Env, missingKey, resolveEndpoint } from './endpoint.ts';
import { failure } from './failures.ts';
import { mockProvider } from './mock/adapter.ts';
import { wasTruncated } from './ollama/adapter.ts';
import { openaiAdapter } from './openai/adapter.ts';
import { OutputModes, type Prompt } from './output-modes.ts';
import { PRESETS } from './presets.ts';
import type { Provider } from './types.ts';

export { hasBatchApi } from './batches/batch-api.ts';
export { contextOf } from './context.ts';
export type { CustomProvider } from './custom/adapter.ts';
export { endpointOf, missingKey } from './endpoint.ts';
export type { Provider } from './types.ts';

interface ProviderContext {
  /** Read once, here. */
  env: Env;
  /** The loaded export, when `provider` is a reference. */
  custom?: unknown;
  onNotice(message: string): void;
}

export async function createProvider(settings: ModelSettings, context: ProviderContext): Promise<Provider> {
  if (settings.provider === 'mock') return mockProvider(settings);
  const endpoint = resolveEndpoint(settings, context.env);
  const keyProblem = missingKey(settings, context.env);
  const adapter = adapterFor(endpoint, context.custom);
  const modes = new OutputModes(settings, adapter.support, (message) => context.onNotice(message));
  const timedOut = () => failure(endpoint, 'timeout', `${settings.timeout / 1000} s`);
  let connection: Promise<Send> | undefined;

  function connect(): Promise<Send> {
    connection ??= adapter.connect();
    return connection;
  }

  async function attempt(prompt: Prompt, signal: AbortSignal): Promise<Reply> {
    const send = await connect();
    const body = adapter.body(prompt);
    const reply = adapter.reply(await withDeadline(signal, settings.timeout, timedOut, (limit) => send(body, limit)));
    refuseFalseSuccess(endpoint, prompt, reply);
    return reply;
  }

  async function complete(request: ModelRequest, signal: AbortSignal): Promise<Reply> {
    signal.throwIfAborted();
    if (keyProblem) throw new CallError('pause', 'missing-key', keyProblem);
    const prompt = modes.prompt(request);
    try {
      return await attempt(prompt, signal);
    } catch (error) {
      if (error instanceof CallError && error.kind === 'response-too-long') {
        return { text: '', finish: 'oversized', usage: null };
      }
      const refused = error instanceof CallError && error.kind === 'schema-refused';
      const mode = prompt.format?.mode;
      if (refused && request.schema && mode && modes.fallBack(request.schema, mode, error.message)) {
        return complete(request, signal);
      }
      throw error instanceof CallError ? namingFiles(error, request) : error;
    }
  }

  return {
    complete,
    warmUp: keyProblem ? undefined : connect,
    preview: (request) => adapter.body(modes.prompt(request)),
    ...(hasBatchApi(settings) && { batches: createBatchApi(endpoint, adapter, modes, keyProblem) }),
  };
}

function adapterFor(endpoint: Endpoint, custom: unknown): Adapter {
  const { provider } = endpoint.settings;
  if (!isHttpProvider(provider)) return customAdapter(endpoint, custom);
  return (provider === 'anthropic' ? anthropicAdapter : openaiAdapter)(endpoint, PRESETS[provider]);
}

function refuseFalseSuccess(endpoint: Endpoint, prompt: Prompt, reply: Reply): void {
  const { usage } = reply;
  const { provider, contextTokens } = endpoint.settings;
  if (provider === 'ollama' && usage && wasTruncated(prompt, usage, contextTokens)) {
    throw failure(endpoint, 'prompt-truncated', `${usage.input} tokens`);
  }
  const empty = emptyReplyError(endpoint, reply, prompt.format?.mode);
  if (empty) throw empty;
}
