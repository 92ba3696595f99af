import { at, pdf, read, texts } from '../fixtures.ts';

test('a space that overlaps the first digit of a number does not part the number', async () => {
  // Some programs draw each glyph by itself, and start a tagged figure a little early.
  const glyphs = [
    ['i', 50],
    ['s', 52.2],
    [' ', 57.2],
    ['7', 56.6],
    ['1', 62.2],
    ['4', 67.7],
  ];
  expect(texts(await read({ 'a.pdf': pdf([glyphs.map(([text, x]) => at(x, 700, text)).join('')]) }))).toEqual([
    'is 714',
  ]);
});

test('a figure that is drawn over its currency sign still follows it', async () => {
  const page = at(50, 700, 'of') + at(62, 700, '$') + at(61.8, 700, '7') + at(67.4, 700, '1.5');
  expect(texts(await read({ 'a.pdf': pdf([page]) }))).toEqual(['of $71.5']);
});
