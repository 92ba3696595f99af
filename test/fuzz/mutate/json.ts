import type { Random } from '../random.ts';
import { LONGEST, mutateText, NUMBERS, WORDS } from './text.ts';

/** Text that goes into the JSON as it is, for what `JSON.stringify` cannot write. */
class Raw {
  constructor(readonly text: string) {}
}

const JSON_NUMBERS = NUMBERS.filter((text) => /^-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?$/.test(text));
const isContainer = (value): boolean => typeof value === 'object' && value !== null && !(value instanceof Raw);

/** Keys and values that mean something to the parser. */
export interface Lexicon {
  entries: [key: string, value: unknown][];
  pieces?: string[];
}

export function entriesIn(value): Lexicon['entries'] {
  if (!isContainer(value)) return [];
  return [...(Array.isArray(value) ? [] : Object.entries(value)), ...Object.values(value).flatMap(entriesIn)];
}

export function written(value): string {
  if (value instanceof Raw) return value.text;
  if (Array.isArray(value)) return `[${value.map(written).join(',')}]`;
  if (!isContainer(value)) return JSON.stringify(value ?? null);
  return `{${Object.entries(value).map(([key, inner]) => `${JSON.stringify(key)}: ${written(inner)}`)}}`;
}

/** The text of a value after a few changes. */
export function mutatedJson(random: Random, value, lexicon: Lexicon = { entries: entriesIn(value) }): string {
  const text = written(random.repeatedly(value, (old) => changeWithin(random, old, lexicon)));
  return text.length > LONGEST ? written(value) : text;
}

function changeWithin(random: Random, value, lexicon: Lexicon, ownKey?: string) {
  const entries = isContainer(value) ? Object.entries(value) : [];
  if (entries.length === 0 || random.oneIn(12)) return replacement(random, value, lexicon, ownKey);
  const at = random.below(entries.length);
  const [key, inner] = entries[at];
  if (!random.oneIn(4)) entries[at] = [key, changeWithin(random, inner, lexicon, key)];
  else
    random.either(
      () => entries.splice(at, 1),
      () => entries.splice(at, 1, [random.pick(WORDS), inner]),
      () => entries.push([mutateText(random, key), inner]),
      () => entries.push(random.pick(lexicon.entries) ?? [key, inner]),
      () => entries.push(random.pick(lexicon.entries) ?? [key, inner]),
    );
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

function replacement(random: Random, value, { entries, pieces }: Lexicon, key?: string) {
  const text = written(value);
  const times = (piece: string): number => Math.min(random.count(), Math.ceil(LONGEST / 2 / (piece.length + 1)));
  if (typeof value === 'string' && random.oneIn(2)) return mutateText(random, value, pieces);
  if (typeof value === 'number' && random.oneIn(2)) return new Raw(random.pick(JSON_NUMBERS));
  return random.either(
    () => random.pick([null, true, false, [], {}, [null], [[]], { toString: null }]),
    () => new Raw(random.pick(JSON_NUMBERS)),
    () => random.pick(random.pick([WORDS, NUMBERS])),
    () => random.pick(entries)?.[1],
    () => random.pick(entries.filter(([other]) => other === key))?.[1],
    () => random.pick([text, [value], { value }]),
    () => {
      const item = Array.isArray(value) ? written(value[0]) : text;
      return new Raw(`[${Array(times(item)).fill(item)}]`);
    },
    () => {
      const [opening, closing] = random.pick([
        ['[', ']'],
        [`{${JSON.stringify(key ?? 'error')}:`, '}'],
      ]);
      const depth = times(opening);
      return new Raw(opening.repeat(depth) + text + closing.repeat(depth));
    },
  );
}
