import { digestOf } from '../digest.ts';
import { isObject, type Json, type JsonObject, own, pointerTo } from '../json/json.ts';
import { keysOf } from '../json/pointers.ts';
import { exactKeyOf } from './names.ts';
import { textOf } from './row-index.ts';
import { type MatchedField, nameOfSource, type Texts } from './types.ts';

/** A place where a record names a row. */
export interface Mention {
  field: MatchedField;
  pointer: string;
  value: Json;
  texts: Texts;
  /** The same for mentions that differ only in case, spacing and punctuation. */
  spelling: string;
  /** The mention that its field's `within` names, and the one that it nests in. */
  parent?: Mention;
  holder?: Mention;
}

/** @param fields each after those that it depends on. */
export function mentionsIn(record: Json, fields: MatchedField[]): Mention[] {
  const mentions: Mention[] = [];
  for (const field of fields) {
    const { source, within } = field;
    const parents = mentions.filter((earlier) => earlier.field.path === within?.path);
    const holders = mentions.filter((earlier) => field.path.startsWith(`${earlier.field.path}.`));
    for (const [pointer, value] of valuesAt(record, field.path.split('.'), '')) {
      const texts = field.texts.map((keys) => textOf(keys.reduce(childOf, value)));
      const spelled = source.columns.map(({ name }, at) => [name, spelledAlike(texts[at] ?? '')]);
      mentions.push({
        field,
        pointer,
        value,
        texts,
        spelling: digestOf([nameOfSource(source), spelled]),
        parent: parentAmong(parents, pointer),
        holder: holders.findLast((holder) => pointer.startsWith(`${holder.pointer}/`)),
      });
    }
  }
  return mentions;
}

/** What it says, by the columns that it is compared with. */
export function valuesOf({ field, texts }: Mention): JsonObject {
  return Object.fromEntries(field.source.columns.flatMap(({ name }, at) => (texts[at] ? [[name, texts[at]]] : [])));
}

export function hasText({ texts }: Mention): boolean {
  return texts.some(Boolean);
}

/** What parts two numbers stays, since 1.5 is not 15. */
function spelledAlike(text: string): string[] {
  return text.split(/(?<=\d)[^\p{L}\p{N}]+(?=\d)/u).map(exactKeyOf);
}

function childOf(value: Json | undefined, key: string): Json | undefined {
  return isObject(value) ? own(value, key) : undefined;
}

function valuesAt(value: Json | undefined, keys: string[], pointer: string): [string, Json][] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item, index) => valuesAt(item, keys, pointerTo(pointer, index)));
  const [key, ...rest] = keys;
  return key === undefined ? [[pointer, value]] : valuesAt(childOf(value, key), rest, pointerTo(pointer, key));
}

/** The only one that is not in another item of a list that holds them both. */
function parentAmong(parents: Mention[], pointer: string): Mention | undefined {
  const keys = keysOf(pointer);
  const fitting = parents.filter((parent) => {
    const parting = keysOf(parent.pointer).find((key, at) => key !== keys[at]);
    return !/^\d+$/.test(parting ?? '');
  });
  return fitting.length === 1 ? fitting[0] : undefined;
}
