import type { Random } from '../random.ts';
import { LONGEST, mutateText, NUMBERS, repeated, replaceOne, WORDS } from './text.ts';

const TAG = /<(\/?)([\w:.-]+)[^<>]*>/g;
const ATTRIBUTE = / [\w:.-]+="[^"<>]*"/g;

interface Element {
  start: number;
  /** Its content. */
  from: number;
  to: number;
  end: number;
}

/** What the seeds of one format are made of. */
export interface Parts {
  elements: string[];
  attributes: string[];
  /** Names and values that the format's reader knows. */
  words: string[];
}

export function partsOf(texts: string[], words: string[]): Parts {
  const elements = texts.flatMap((text) => elementsIn(text).map(({ start, end }) => text.slice(start, end)));
  const attributes = texts.flatMap((text) => text.match(ATTRIBUTE) ?? []);
  return {
    elements: [...new Set(elements.filter(({ length }) => length < 1500))],
    attributes: [...new Set(attributes)],
    words,
  };
}

function elementsIn(text: string): Element[] {
  const [elements, open] = [[], []];
  for (const { 0: tag, 1: slash, 2: name, index } of text.matchAll(TAG)) {
    const end = index + tag.length;
    if (tag.endsWith('/>')) elements.push({ start: index, from: end, to: end, end });
    else if (!slash) open.push({ name, start: index, from: end });
    else if (open.at(-1)?.name === name || (open.at(-2)?.name === name && open.pop()))
      elements.push({ ...open.pop(), to: index, end });
  }
  return elements;
}

/** One change, which mostly leaves XML or HTML well-formed. */
export function mutateMarkup(random: Random, text: string, { elements, attributes, words }: Parts): string {
  const element = random.pick(elementsIn(text));
  if (!element || random.oneIn(12)) return mutateText(random, text, words);
  const { start, from, to, end } = element;
  const [opening, content, closing] = [text.slice(start, from), text.slice(from, to), text.slice(to, end)];
  const put = (replacement: string): string => text.slice(0, start) + replacement + text.slice(end);
  const value = (old: string): string =>
    random.either(
      () => random.pick(NUMBERS),
      () => random.pick(random.pick([WORDS, words])),
      () => mutateText(random, old, words),
    );
  const withAttribute = (added: string): string =>
    put(opening.replace(/^<[\w:.-]+/, (name) => name + added) + content + closing);
  const revalued = (attribute: string): string => attribute.replace(/(?<=").*(?=")/s, value);
  const changed = random.either(
    () => put(random.pick(['', content, opening + closing])),
    () => put(repeated(random, opening + content + closing)),
    () => {
      const openings = repeated(random, opening);
      return put(openings + content + closing.repeat(openings.length / opening.length));
    },
    () => put(opening + random.pick(elements) + content + closing),
    () => put(opening + content + closing + random.pick(elements)),
    () => withAttribute(random.pick(attributes) ?? ''),
    () => withAttribute(revalued(random.pick(attributes) ?? '')),
    () => withAttribute(` ${random.pick(words)}="${value('1')}"`),
    () => {
      const name = random.pick(words);
      return put([opening, closing].map((tag) => tag.replace(/[\w.-]+(?=[\s/>])/, () => name)).join(content));
    },
    () => replaceOne(random, text, ATTRIBUTE, revalued),
    () => replaceOne(random, text, ATTRIBUTE, (attribute) => (random.oneIn(2) ? '' : revalued(attribute))),
    () => replaceOne(random, text, /(?<=>)[^<>]+(?=<)/g, value),
  );
  return changed.length > LONGEST ? text : changed;
}
