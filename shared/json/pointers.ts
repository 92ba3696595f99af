import { isObject, type Json, type JsonObject, own, pointerTo } from './json.ts';

export function keysOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function valueAt(value: Json, pointer: string): Json | undefined {
  return keysOf(pointer).reduce<Json | undefined>(
    (at, key) => (Array.isArray(at) ? at[Number(key)] : isObject(at) ? own(at, key) : undefined),
    value,
  );
}

export function parentOf(pointer: string): string {
  return pointer.slice(0, Math.max(0, pointer.lastIndexOf('/')));
}

/** Whether a pointer is another, or leads into it. */
export function isWithin(pointer: string, other: string): boolean {
  return `${pointer}/`.startsWith(`${other}/`);
}

/** The pointer of every scalar and null. */
export function leafPointers(value: Json, pointer = ''): string[] {
  if (!Array.isArray(value) && !isObject(value)) return [pointer];
  return Object.entries(value).flatMap(([key, child]) => leafPointers(child, pointerTo(pointer, key)));
}

/**
 * A patch is objects all the way down to its values, also where the base has lists. So a JSON Pointer means the same
 * in both. This makes one from pointers and their values.
 */
export function patchOf(values: Iterable<[pointer: string, value: Json]>): Json {
  const root: JsonObject = {};
  for (const [pointer, value] of values) {
    const keys = keysOf(pointer);
    const last = keys.pop();
    if (last === undefined) return value;
    const parent = keys.reduce((at, key) => (own(at, key) ?? define(at, key, {})) as JsonObject, root);
    define(parent, last, value);
  }
  return root;
}

export function patched(base: Json | undefined, patch: Json): Json {
  if (!isObject(patch)) return patch ?? base ?? null;
  if (Array.isArray(base))
    return base.map((item, index) => (index in patch ? patched(item, patch[index] as Json) : item));
  if (!isObject(base)) return patch;
  const changed = Object.entries(patch).map(([key, child]) => [key, patched(own(base, key), child)]);
  return { ...base, ...Object.fromEntries(changed) };
}

/** Plain assignment would take `__proto__` for the prototype. */
function define(object: JsonObject, key: string, value: Json): Json {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  return value;
}
