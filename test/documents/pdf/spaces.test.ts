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

test('a letter that overlaps an equal one is kept, but not a copy that makes it bold', async () => {
  const drawn = (y, glyphs) => glyphs.map(([text, x]) => at(x, y, text)).join('');
  const doubled = drawn(700, [
    ['o', 50],
    ['f', 55],
    ['f', 57.4],
    ['e', 60.2],
    ['r', 64.6],
  ]);
  const bold = drawn(688, [
    ['7', 50],
    ['7', 50.3],
    ['1', 55],
    ['1', 55.3],
  ]);
  const file = pdf([doubled + bold], { font: '/Subtype/Type1/BaseFont/Times-Italic' });
  expect(texts(await read({ 'a.pdf': file }))).toEqual(['offer\n71']);
});

test('two cells whose digits overlap within each are not joined into one number', async () => {
  const tight = (x, y, text) => `q BT /F 10 Tf -2 Tc ${x} ${y} Td (${text}) Tj ET Q\n`;
  const page = tight(50, 700, '15') + at(50, 688, 'of') + tight(59.8, 700, '28');
  expect(texts(await read({ 'a.pdf': pdf([page]) }))).toEqual(['15 28\nof']);
});

test("the next column's currency sign does not part a figure that it is drawn over", async () => {
  const figure = [
    ['3', 50],
    ['.', 55.6],
    ['9', 58.4],
    ['%', 64],
  ].map(([text, x]) => at(x, 700, text));
  const [text] = texts(await read({ 'a.pdf': pdf([figure.join('') + at(57.5, 700, '$') + at(90, 700, '40')]) }));
  expect(text).toMatch(/^3\.9%\s+\$\s+40$/);
});
