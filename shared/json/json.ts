/** A JSON number with more digits than a JavaScript number holds. `String(value)` gives all of them. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  /** Plain `JSON.stringify` cannot write raw digits, so it gets them as a string. */
  toJSON(): string {
    return this.digits;
  }
}

export type Scalar = string | number | boolean | ExactNumber;
export type Json = Scalar | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** A key's own value: a model may well write `constructor` or `__proto__`. */
export function own<Value>(object: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** The JSON Pointer of a child. */
export function pointerTo(parent: string, key: string | number): string {
  const isPlain = typeof key === 'number' || !(key.includes('~') || key.includes('/'));
  return `${parent}/${isPlain ? key : key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

/** A copy with every scalar and null replaced. */
export function mapLeaves(value: Json, change: (leaf: Scalar | null) => Json): Json {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (!isObject(value)) return change(value);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, mapLeaves(child, change)]));
}

export function isDeeperThan(levels: number, value: Json): boolean {
  if (!Array.isArray(value) && !isObject(value)) return false;
  return levels === 0 || Object.values(value).some((child) => isDeeperThan(levels - 1, child));
}
