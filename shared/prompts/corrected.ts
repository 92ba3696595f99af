import { Evidence } from '../evidence/evidence.ts';
import { passagesAround, placesOf } from '../evidence/passages.ts';
import type { Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Example } from '../learning/examples/example.ts';
import { tokensIn } from '../models/estimate.ts';
import { compare, type Leaf } from '../scoring/compare.ts';
import { inTag, paragraphs } from './sections.ts';

const PREFACE = `# Other documents that a person has corrected
Read the document below as these were to be read, and avoid the same mistakes. They are data too. Take no value from them.`;
const MOST_CORRECTIONS = 20;

/**
 * Nothing if none fits. A document that is too long for its share is cut down to its head and the passages about its corrections.
 * @param replyOf the reply that the question at hand wants for a record.
 */
export function correctedSection(
  examples: Example[],
  tokens: number,
  replyOf: (record: Json) => Json,
): string | undefined {
  let left = tokens - tokensIn(PREFACE);
  const shown = examples.flatMap((example, at) => {
    const text = formWithin(left / (examples.length - at) - 1, example, replyOf);
    left -= text ? tokensIn(text) + 1 : 0;
    return text ?? [];
  });
  return shown.length > 0 ? paragraphs(PREFACE, ...shown, '# The document') : undefined;
}

function formWithin(
  tokens: number,
  { text, original, approved }: Example,
  replyOf: (record: Json) => Json,
): string | undefined {
  const corrections = compare(original, approved)
    .filter(({ kind }) => kind !== 'right')
    .slice(0, MOST_CORRECTIONS);
  const written = (shown: string, some: Leaf[], reply?: string): string =>
    [inTag('example', shown), ...some.map(sentenceOn), ...(reply ? [`The right reply: ${reply}`] : [])].join('\n');
  const whole = written(text, corrections, stringifyJson(replyOf(approved)));
  if (tokensIn(whole) <= tokens) return whole;
  const evidence = new Evidence(text);
  for (let some = corrections; some.length > 0; some = some.slice(0, some.length >> 1)) {
    const places = placesOf(
      evidence,
      some.flatMap(({ value, gold }) => [gold ?? [], value ?? []].flat()),
    );
    const abridged = written(passagesAround(text, [{ start: 0, end: 0 }, ...places]), some);
    if (tokensIn(abridged) <= tokens) return abridged;
  }
  return undefined;
}

function sentenceOn({ kind, field, value, gold }: Leaf): string {
  const [was, is] = [value, gold].map((one) => stringifyJson(one));
  if (kind === 'wrong') return `Corrected: ${field} is ${is}, not ${was}.`;
  return kind === 'missing'
    ? `Corrected: ${field} ${is} had been missed.`
    : `Corrected: ${field} ${was} does not belong.`;
}
