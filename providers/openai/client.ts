import OpenAI, { APIError } from 'openai';
import type { Send } from '../adapter.ts';
import { sdkError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { type ClientOptions, liveOptions, requestOptions } from '../transport.ts';

class Client extends OpenAI {
  /** The SDK keeps only the body's `error` key, which many compatible servers do not have. */
  protected override makeStatusError(status: number, body: object, text: string | undefined, headers: Headers) {
    return new APIError(status, body ?? { message: text }, text, headers);
  }
}

type BuiltRequest = Awaited<ReturnType<OpenAI['buildRequest']>>;

/** Sends one kind of request many times. What the SDK would do anew for each takes longer than the request itself. */
class LiveClient extends Client {
  private first?: BuiltRequest;
  private readonly exchange: typeof fetch;

  constructor(options: NonNullable<ConstructorParameters<typeof OpenAI>[0]>) {
    super(options);
    this.exchange = options.fetch as typeof fetch;
  }

  /** Only the body and the signal differ. Plain headers are quicker to copy than `Headers`, which sort themselves. */
  override async buildRequest(...[options, retries]: Parameters<OpenAI['buildRequest']>): Promise<BuiltRequest> {
    if (!this.first) {
      const built = await super.buildRequest(options, retries);
      const headers = Object.fromEntries(built.req.headers) as unknown as Headers;
      this.first = { ...built, req: { method: built.req.method, headers } };
    }
    return { ...this.first, req: { ...this.first.req, body: options.body as string, signal: options.signal } };
  }

  /** The call's signal has its deadline already. */
  override fetchWithTimeout(url: string | URL | Request, init?: RequestInit): Promise<Response> {
    return this.exchange(url, { ...init, method: 'POST' });
  }
}

export function openaiClient(
  endpoint: Endpoint,
  options: ClientOptions,
  hasAccount = false,
  Kind: typeof Client | typeof LiveClient = Client,
): OpenAI {
  return new Kind({
    ...options,
    apiKey: endpoint.key ?? 'unused', // the SDK insists on one
    adminAPIKey: null,
    ...(!hasAccount && withoutOpenaiAccount(endpoint)),
  });
}

export function openaiSender(endpoint: Endpoint, path: string, hasAccount?: boolean): Send {
  const client = openaiClient(endpoint, liveOptions(endpoint), hasAccount, LiveClient);
  return (body, signal) =>
    client.post(path, requestOptions(body, signal)).catch((error: unknown) => {
      throw sdkError(endpoint, error);
    });
}

/** The SDK reads headers from the process's environment. They are meant for OpenAI alone. */
function withoutOpenaiAccount({ key }: Endpoint) {
  const inherited = process.env.OPENAI_CUSTOM_HEADERS?.match(/^[^:\n]+(?=:)/gm) ?? [];
  const dropped = Object.fromEntries(inherited.map((name) => [name.trim().toLowerCase(), null]));
  return {
    organization: null,
    project: null,
    defaultHeaders: { ...dropped, authorization: key ? `Bearer ${key}` : null },
  };
}
