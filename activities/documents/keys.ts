import { TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { didYouMean } from '../../shared/suggest.ts';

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
  const folded = (name: string): string =>
    name
      .normalize('NFKC')
      .trim()
      .toLowerCase()
      .replace(/(?<=[^\s_-])[\s_-]+(?=[^\s_-])/g, '');
  return folded(one) === folded(other);
}

export function namedKeys({ id, text }: Keys): [setting: string, name: string][] {
  return Object.entries({ id, text }).filter((entry): entry is [string, string] => entry[1] !== undefined);
}

export function lacking(file: string, what: string, [setting, name]: [string, string], names: string[]): TercetError {
  const hint = didYouMean(name, names) || ` It has: ${names.slice(0, 30).join(', ').slice(0, 500) || 'none'}.`;
  return new TercetError('usage', `${file} has no ${what} "${name}", which input.${setting} names.${hint}`);
}
