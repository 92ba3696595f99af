import { parseJson, stringifyJson } from '../../shared/json/text.ts';

/** The page asks for a token by this event. */
export const NEEDS_TOKEN = 'needstoken';
const TOKEN = 'token';

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

interface Options {
  query?: Record<string, string | number | boolean | undefined>;
  body?: object;
  signal?: AbortSignal;
  keepalive?: boolean;
}

export class Refusal extends Error {
  constructor(
    /** 0 if there was no answer. */
    readonly status: number,
    message: string,
    readonly problems: { pointer: string; message: string }[] = [],
  ) {
    super(message);
  }

  /** The request may or may not have had its effect. */
  get isUnsure(): boolean {
    return this.status === 0 || this.status >= 500;
  }
}

export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN),
  set: (text: string, outlastsTab: boolean): void => (outlastsTab ? localStorage : sessionStorage).setItem(TOKEN, text),
  clear(): void {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(TOKEN);
  },
};

/** A path under /v1, with its values percent-encoded. */
export function path(fixed: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(fixed, ...values.map(encodeURIComponent));
}

export interface DocumentName {
  pipeline: string;
  id: string;
}

export const pathOf = ({ pipeline, id }: DocumentName): string => path`/pipelines/${pipeline}/documents/${id}`;

/** Rejects with a `Refusal`. */
export async function request<Value = void>(method: Method, route: string, options?: Options): Promise<Value> {
  const text = await (await requestFile(method, route, options)).text();
  return (text === '' ? undefined : parseJson(text)) as Value;
}

export async function requestFile(
  method: Method,
  route: string,
  { query = {}, body, ...rest }: Options = {},
): Promise<Blob> {
  const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  const noAnswer = (): never => {
    throw new Refusal(0, 'The server does not answer. Is `tercet review` or `tercet serve` still running?');
  };
  const response = await fetch(`v1${route}?${new URLSearchParams(given)}`, {
    ...rest,
    method,
    headers: token.get() ? { authorization: `Bearer ${token.get()}` } : {},
    body: body instanceof Blob ? body : body && stringifyJson(body),
  }).catch(noAnswer);
  const content = await response.blob().catch(noAnswer);
  if (response.ok) return content;
  if (response.status === 401) dispatchEvent(new Event(NEEDS_TOKEN));
  // A proxy may answer in its own words.
  type Problem = { detail?: string; errors?: { pointer: string; detail: string }[] };
  const { detail, errors = [] }: Problem = await content
    .text()
    .then(JSON.parse)
    .catch(() => ({}));
  const problems = errors.map(({ pointer, detail: message }) => ({ pointer, message }));
  throw new Refusal(response.status, detail ?? `The server has answered with the status ${response.status}.`, problems);
}

/** `crypto.randomUUID` is missing on a page that came over plain HTTP. */
export function randomKey(): string {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join('');
}
