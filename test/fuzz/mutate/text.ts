import type { Random } from '../random.ts';

/** No mutation makes a text longer, so that a case over a cap is one of a small input. */
export const LONGEST = 400_000;

export const NUMBERS =
  '0 -1 1 2 7 -0 0.5 255 1000 65536 1114112 1000000 2147483647 2147483648 -2147483649 4294967296 9007199254740993 1e21 1e308 1e999 1e-999 1e999999999 99999999999999999999999999 NaN Infinity 0x10 007'.split(
    ' ',
  );
export const WORDS = [
  ...'__proto__ constructor toString valueOf hasOwnProperty length prototype then toJSON null true'.split(' '),
  ...[
    '',
    ' ',
    '\0',
    '\ud800',
    '\udc00',
    '\ufeff',
    '\u00a0',
    '\u2028',
    '\u202e',
    '\u0301',
    '😀',
    'İ',
    'ß',
    'ﬃ',
    '٣',
    '漢',
    'אב',
  ],
  ...['0000-00-00', '2026-02-30', '9999-12-31T23:59:60+99:99', '1,234.5', '(12)', '12%', '$&', '~2', 'a/b', 'a.b'],
];
const SIGNS = [...'"\'`\\/{}[]()<>,:;.|&*#%=+-_?!@$ \t\r\n\f0a', '\r\n', '\n\n', '```', '//', '/*', '<!--', '\\u'];

export function repeated(random: Random, piece: string): string {
  return piece.repeat(Math.min(random.count(), Math.ceil(LONGEST / 2 / (piece.length + 1))));
}

/** One change. `pieces` are those of the text's own language. */
export function mutateText(random: Random, text: string, pieces: readonly string[] = SIGNS): string {
  const at = random.below(text.length + 1);
  const to = Math.min(text.length, at + random.pick([1, 1, 2, 5, 20, 100]));
  const put = (piece: string, end = at): string => text.slice(0, at) + piece + text.slice(end);
  const changed = random.either(
    () => put('', to),
    () => put(random.pick(SIGNS), random.pick([at, to])),
    () => put(random.pick(WORDS)),
    () => put(random.pick(pieces)),
    () => put(repeated(random, random.pick(random.pick([SIGNS, pieces])))),
    () => put(repeated(random, text.slice(at, to))),
    () => put(text.slice(random.below(text.length)).slice(0, 60)),
    () => (random.oneIn(3) ? text.slice(0, at) : replaceOne(random, text, /^.*\n/gm, (line) => repeated(random, line))),
    () => replaceOne(random, text, /\d+/g, () => random.pick(NUMBERS)),
    () => replaceOne(random, text, /\w+/g, () => random.pick(random.pick([WORDS, pieces]))),
  );
  return changed.length > LONGEST ? text : changed;
}

export function replaceOne(random: Random, text: string, pattern: RegExp, change: (found: string) => string): string {
  const match = random.pick([...text.matchAll(pattern)]);
  return match ? text.slice(0, match.index) + change(match[0]) + text.slice(match.index + match[0].length) : text;
}
