import { storableJson, storableText } from '../../../shared/json/storable.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';

test('replaces NUL and lone surrogates one for one, and keeps pairs', () => {
  expect(storableText('a\0b\ud800c\udc00😀')).toBe('a\uFFFDb\uFFFDc\uFFFD😀');
});

test('mends keys and texts at any depth, and keeps every digit', () => {
  const value = parseJson(String.raw`{"a\u0000":[{"toJSON":"\ud800"}],"n":12345678901234567890}`);
  expect(stringifyJson(storableJson(value))).toBe('{"a\uFFFD":[{"toJSON":"\uFFFD"}],"n":12345678901234567890}');
});

test("a program's own values keep their meaning", () => {
  expect(storableJson({ at: new Date(0), from: new URL('https://example.com/a'), count: 2n ** 64n })).toEqual({
    at: '1970-01-01T00:00:00.000Z',
    from: 'https://example.com/a',
    count: '18446744073709551616',
  });
});
