import { Shared } from './loading.ts';

const KEYS = ['screen', 'pipeline', 'job', 'document', 'order', 'step', 'search', 'status', 'rows'] as const;

/** All that the page shows is told by its address, so a reload or a link comes to the same place. */
export type Address = Partial<Record<(typeof KEYS)[number], string>>;

function read(): Address {
  const given = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(KEYS.flatMap((key) => (given.has(key) ? [[key, given.get(key)]] : [])));
}

export const address = new Shared(read());
addEventListener('hashchange', () => address.set(read()));

export function linkTo(place: Address): string {
  return `#${new URLSearchParams(KEYS.flatMap((key) => (place[key] ? [[key, place[key]]] : [])))}`;
}

/** Changes a part of the address, with no entry in the browser's history. */
export function amend(change: Address): void {
  history.replaceState(null, '', linkTo({ ...address.value, ...change }));
  address.set(read());
}

/** The queue's filters stay, if it is on screen. */
export function linkToDocument(pipeline: string, id: string): string {
  const { screen, pipeline: shown = pipeline } = address.value;
  return linkTo({ ...(screen === undefined && shown === pipeline && address.value), pipeline, document: id });
}
