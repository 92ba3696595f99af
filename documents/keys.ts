import { TercetError } from '../shared/errors.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { didYouMean } from '../shared/suggest.ts';

/** The keys or columns that the pipeline names. */
export interface Keys {
  id?: string;
  text?: string;
}

/** The key as the record spells it. */
export function keyIn(record: JsonObject, name: string): string {
  return Object.hasOwn(record, name) ? name : (Object.keys(record).find((key) => isSameName(key, name)) ?? name);
}

/** But for letter case, and the ways to part words. */
export function isSameName(one: string, other: string): boolean {
  return folded(one) === folded(other);
}

/** Every row of a file asks about the same few names. */
const foldedNames = new Map<string, string>();

function folded(name: string): string {
  const known = foldedNames.get(name);
  if (known !== undefined) return known;
  const result = name
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/(?<=[^\s_-])[\s_-]+(?=[^\s_-])/g, '');
  if (foldedNames.size >= 1000) foldedNames.clear();
  if (name.length <= 200) foldedNames.set(name, result);
  return result;
}

export function namedKeys({ id, text }: Keys): [setting: string, name: string][] {
  return Object.entries({ id, text }).filter((entry): entry is [string, string] => entry[1] !== undefined);
}

export function missingKeyError(
  file: string,
  what: string,
  [setting, name]: [string, string],
  names: string[],
): TercetError {
  const hint = didYouMean(name, names) || ` It has: ${names.slice(0, 30).join(', ').slice(0, 500) || 'none'}.`;
  return new TercetError('usage', `${file} has no ${what} "${name}", which input.${setting} names.${hint}`);
}
