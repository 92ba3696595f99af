import { storableText } from '../../../shared/json/storable.ts';

test('replaces NUL and lone surrogates one for one, and keeps pairs', () => {
  expect(storableText('a\0b\ud800c\udc00😀')).toBe('a\uFFFDb\uFFFDc\uFFFD😀');
});
