import { withDeadline } from '../shared/async/deadline.ts';
import { remember } from '../shared/async/remember.ts';
import { CallError, type ModelRequest, type OutputMode, type Reply } from '../shared/models/call.ts';
import { namingFiles } from '../shared/models/files.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import type { Adapter, Send } from './adapter.ts';
import { createBatchApi } from './batches/batches.ts';
import type { Protocol } from './batches/protocol.ts';
import { emptyReplyError, replyBehind } from './classify-error.ts';
import type { Endpoint } from './endpoint.ts';
import { failure, requireKey } from './failures.ts';
import { imageFitter } from './images.ts';
import { OutputModes, type Prompt } from './output-modes.ts';
import { abilitiesOf, descriptionOf } from './registry.ts';
import { resolveEndpoint } from './resolve-endpoint.ts';
import { loadAgent } from './routes.ts';
import type { Provider } from './types.ts';

export { contextOf } from './context.ts';
export { endpointOf, missingKey } from './resolve-endpoint.ts';
export type { Provider } from './types.ts';

interface ProviderContext {
  /** Read once, here. */
  env: Environment;
  /** The loaded export, when `provider` is a reference. */
  custom?: unknown;
  onNotice(message: string): void;
}

export const NO_TEXT = 'There is no document. Reply as briefly as you can.';

export async function createProvider(settings: ModelSettings, context: ProviderContext): Promise<Provider> {
  const endpoint = resolveEndpoint(settings, context.env, context.custom);
  const opened = descriptionOf(settings).open(endpoint);
  return 'adapter' in opened ? providerOver(endpoint, opened, (message) => context.onNotice(message)) : opened;
}

function providerOver(
  endpoint: Endpoint,
  { adapter, batches }: { adapter: Adapter; batches?: Protocol },
  onNotice: (message: string) => void,
): Provider {
  const { settings, keyProblem } = endpoint;
  const modes = new OutputModes(settings, adapter.support, onNotice);
  const fitted = imageFitter(abilitiesOf(settings).image);
  const timedOut = () => failure(endpoint, 'timeout', `${settings.timeout / 1000} s`);
  const probes = new Map<string, Promise<boolean>>();
  let connection: Promise<Send> | undefined;

  function connect(): Promise<Send> {
    connection ??= adapter.connect();
    return connection;
  }

  async function attempt(prompt: Prompt, signal: AbortSignal): Promise<Reply> {
    const send = await connect();
    const body = adapter.body(prompt);
    const reply = adapter.reply(await withDeadline(signal, settings.timeout, timedOut, (limit) => send(body, limit)));
    const falseSuccess = adapter.check?.(prompt, reply) ?? emptyReplyError(endpoint, reply, prompt.format?.mode);
    if (falseSuccess) throw falseSuccess;
    return reply;
  }

  /** Gemini has the same words for a schema that is too complex and for a broken file. A call without the document tells which. */
  function isAboutSchema(request: ModelRequest, mode: OutputMode, signal: AbortSignal): boolean | Promise<boolean> {
    const probe = modes.prompt({ ...request, messages: [{ role: 'user', content: NO_TEXT }] });
    if (probe.format?.mode !== mode) return true;
    return remember(probes, probe.format.identity, () =>
      attempt(probe, signal).then(
        () => false,
        (error: unknown) =>
          error instanceof CallError && error.action === 'fail-call'
            ? error.kind === 'invalid-argument'
            : Promise.reject(error),
      ),
    );
  }

  async function fallBack(
    request: ModelRequest,
    mode: OutputMode | undefined,
    error: CallError,
    signal: AbortSignal,
  ): Promise<boolean> {
    if (!request.schema || !mode) return false;
    const isVague = error.kind === 'invalid-argument' && mode === 'schema';
    const isRefused = isVague ? await isAboutSchema(request, mode, signal) : error.kind === 'schema-refused';
    return isRefused && modes.fallBack(request.schema, mode, error.message);
  }

  async function complete(request: ModelRequest, signal: AbortSignal): Promise<Reply> {
    signal.throwIfAborted();
    requireKey(endpoint);
    const prompt = modes.prompt(await fitted(request));
    try {
      return await attempt(prompt, signal);
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      const reply = replyBehind(error);
      if (reply) return reply;
      if (await fallBack(request, prompt.format?.mode, error, signal)) return complete(request, signal);
      throw namingFiles(error, request);
    }
  }

  return {
    complete,
    warmUp: keyProblem ? undefined : () => connect().then(loadAgent),
    preview: (request) => adapter.body(modes.prompt(request)),
    ...(batches && { batches: { ...createBatchApi(endpoint, adapter, batches, modes), fitted, fallBack } }),
  };
}
