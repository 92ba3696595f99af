import { canonicalDate, datesIn } from '../../../shared/consensus/dates.ts';
import { negationOf } from '../../../shared/consensus/signs.ts';
import type { Span } from '../../../shared/consensus/types.ts';
import { type Box, unpackWords, type Word } from '../../../shared/evidence/boxes.ts';
import { decimalMarkOf, numberTokensIn } from '../../../shared/evidence/number-tokens.ts';
import type { Json } from '../../../shared/json/json.ts';
import type { PageOfDocument, Reading } from '../../../shared/review/types.ts';
import type { ConcreteShape } from '../../../shared/schema/model.ts';
import { isNumeric, numberOf, valueFrom } from '../record/values.ts';

/** How much of the text around some words tells which decimal mark it uses. */
const CONTEXT = 5000;

/** With offsets into the whole text. */
export function wordsOn({ parts }: Reading, { page, file }: PageOfDocument): Word[] {
  return (parts ?? [])
    .filter((part) => part.page === page && part.file === file)
    .flatMap(({ start, words = '' }) =>
      unpackWords(words).map((word) => ({ ...word, start: start + word.start, end: start + word.end })),
    );
}

/** Those that a box touches, but for lines that it only grazes. A point is a box too. */
export function wordsIn(words: Word[], { left, top, right, bottom }: Box): Word[] {
  return words.filter((word) => {
    const shared = Math.min(bottom, word.bottom) - Math.max(top, word.top);
    return left <= word.right && word.left <= right && shared >= Math.min(bottom - top, word.bottom - word.top) / 2;
  });
}

export function textOf(words: Span[], text: string): string {
  return words
    .map(({ start, end }, at) => (start === words[at - 1]?.end ? '' : ' ') + text.slice(start, end))
    .join('')
    .trim();
}

/** What some words of a text can mean as a field's value. None if they do not fit it, and several if they are ambiguous. */
export function valuesOf(words: Span[], text: string, shape: ConcreteShape): Json[] {
  const written = textOf(words, text);
  if (isNumeric(shape)) {
    const at = words[0]?.start ?? 0;
    return numbersIn(written, text.slice(Math.max(0, at - CONTEXT), at + CONTEXT));
  }
  const bare = written.replace(/[,;:]$/, '');
  if (shape.kind !== 'string' || shape.format !== 'date') return [valueFrom(bare, shape)];
  const sure = canonicalDate(bare);
  return sure ? [sure.slice(0, 10)] : [...new Set([...datesIn(written)].map(({ date }) => date))];
}

function numbersIn(written: string, around: string): Json[] {
  const mark = decimalMarkOf(around, numberTokensIn(around));
  const all = numberTokensIn(written);
  const whole = all.filter(
    (token) =>
      !all.some(
        (other) =>
          other.end - other.start > token.end - token.start && other.start <= token.start && token.end <= other.end,
      ),
  );
  const readings = whole.flatMap((token) => {
    const negation = negationOf(written, token);
    const signs = negation ? (negation.isSure ? ['-'] : ['-', '']) : [''];
    const meant = mark && token[mark] ? [token[mark]] : [token.point, token.comma];
    return meant.flatMap((amount) => (amount === undefined ? [] : signs.map((sign) => sign + amount)));
  });
  return [...new Set(readings)].map(numberOf);
}
