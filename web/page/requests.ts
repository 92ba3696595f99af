import { useEffect, useState } from 'preact/hooks';
import { parseJson, stringifyJson } from '../../shared/json/text.ts';
import type { Refusal } from '../api.ts';

const POLL_MS = 1000;

/** Under `tercet serve`, the page keeps its user's token for as long as the tab is open, and asks for one by this event. */
export const TOKEN = 'token';
export const NEEDS_TOKEN = 'needstoken';

type Query = Record<string, string | number>;

/** With a body it is a POST. It rejects with a `Refusal`. */
export async function request<Value>(route: string, query: Query = {}, body?: object): Promise<Value> {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`api/${route}?${search}`, {
    ...(token && { headers: { authorization: `Bearer ${token}` } }),
    ...(body && { method: 'POST', body: stringifyJson(body) }),
  }).catch(() =>
    Promise.reject({ message: 'The server does not answer. Is `tercet review` or `tercet serve` still running?' }),
  );
  if (response.status === 401) dispatchEvent(new Event(NEEDS_TOKEN));
  const value = parseJson(await response.text());
  return response.ok ? (value as Value) : Promise.reject(value);
}

/** Loads at once, again whenever `causes` change, and if `isLive` every second that the tab is in view. */
export function useLoaded<Value>(
  load: () => Promise<Value>,
  causes: unknown[],
  isLive = false,
): { value?: Value; refusal?: Refusal } {
  const [loaded, setLoaded] = useState<{ value?: Value; refusal?: Refusal }>({});
  useEffect(() => {
    let isWanted = true;
    async function refresh(): Promise<void> {
      if (!isWanted) return;
      await load().then(
        (value) => isWanted && setLoaded({ value }),
        (refusal: Refusal) => isWanted && setLoaded(({ value }) => ({ value, refusal })),
      );
      // A hidden tab gets no frames.
      if (isLive) setTimeout(() => requestAnimationFrame(refresh), POLL_MS);
    }
    void refresh();
    return () => {
      isWanted = false;
    };
  }, causes);
  return loaded;
}
