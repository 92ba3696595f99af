import fc from 'fast-check';
import { split } from '../../../shared/chunks/split.ts';
import { tokensIn } from '../../../shared/models/estimate.ts';

const whole = (text) => ({ start: 0, end: text.length });

test('chunks cover any text, within their size, and never cut a character', () => {
  const chunkVote = fc.constantFrom(
    'word ',
    'line\n',
    '\n\n',
    '。',
    '漢字',
    '👨‍👩‍👧',
    '😀',
    'e\u0301',
    'x'.repeat(300),
    '\r\n',
  );
  const texts = fc
    .array(chunkVote, { minLength: 1, maxLength: 400, size: 'max' })
    .map((chunkVotes) => chunkVotes.join(''));
  fc.assert(
    fc.property(texts, fc.integer({ min: 100, max: 400 }), fc.nat(500), (text, tokens, overlap) => {
      const chunks = split(text, whole(text), tokens, overlap);
      expect([chunks[0].start, chunks.at(-1).end]).toEqual([0, text.length]);
      for (const [index, { start, end }] of chunks.entries()) {
        const [own, before] = [text.slice(start, end), chunks[index - 1]];
        expect([own.isWellFormed(), /^[\u0301\u200d]/.test(own), tokensIn(own) <= tokens]).toEqual([true, false, true]);
        if (before) expect([start > before.start, start <= before.end, end > before.end]).toEqual([true, true, true]);
      }
    }),
    { seed: 7, numRuns: 60 },
  );
});

test('a chunk ends after a paragraph where it can, and the next begins with a whole line before that', () => {
  const text = Array.from({ length: 30 }, (_, at) => `Paragraph ${at} begins.\nIt has a second line.\n\n`).join('');
  const chunks = split(text, whole(text), 100, 20);
  expect(chunks.length).toBeGreaterThan(3);
  for (const [index, { start, end }] of chunks.slice(1).entries()) {
    expect([text.slice(end - 2, end), text[start - 1], start < chunks[index].end]).toEqual(['\n\n', '\n', true]);
  }
});
