/** Postgres silently cuts a longer name, which could make two names one. */
export const MAX_NAME_BYTES = 63;
const SYSTEM_COLUMNS = new Set(['tableoid', 'xmin', 'xmax', 'cmin', 'cmax', 'ctid']);
const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const CAMEL_HUMP = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s(?!\p{Ll}))\p{Ll})/gu;

/** The name for a path of keys. It never starts with an underscore, which is kept for tercet's own columns. */
export function sqlName(path: string[]): string {
  return shorten(path.map(snakeCase).join('_'));
}

export function columnName(path: string[]): string {
  const name = path.length === 0 ? 'value' : sqlName(path);
  return SYSTEM_COLUMNS.has(name) ? `${name}_` : name;
}

function snakeCase(key: string): string {
  const words = key.normalize('NFC').replace(CAMEL_HUMP, ' ').toLowerCase().match(WORD);
  // A key such as `%` or `#` has only its symbols to go by.
  return words?.join('_') ?? (key.replace(/[\s_\p{C}]/gu, '') || 'field');
}

function shorten(name: string): string {
  const bytes = new TextEncoder().encode(name);
  if (bytes.length <= MAX_NAME_BYTES) return name;
  const suffix = `_${fnv1a(bytes)}`;
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(MAX_NAME_BYTES - suffix.length));
  return name.slice(0, read) + suffix;
}

/** Users' tables carry this hash in their names, so it can never change. */
function fnv1a(bytes: Uint8Array): string {
  const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
