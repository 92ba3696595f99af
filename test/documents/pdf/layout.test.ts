import { layOut } from '../../../documents/pdf/layout/layout.ts';
import { alignedLines } from '../../../documents/tables/aligned.ts';
import { gridOf } from '../../../documents/tables/grid.ts';

const glyph = (text, x, y) => ({
  text,
  x,
  y,
  size: 10,
  angle: 0,
  isSpaced: false,
  box: { left: x, right: x + 5, top: y - 9, bottom: y + 2 },
});
/** @param pieces from left to right. Those in Hebrew letters are given as they are read. */
function line(...pieces) {
  const seen = pieces.flatMap((piece) => (/[א-ת]/.test(piece) ? [...piece].reverse() : [...piece]));
  return seen.flatMap((text, index) => (text === ' ' ? [] : glyph(text, 5 * index, 20)));
}

test.each([
  [line('שקלים', ' 1,200.50 ', 'סכום'), 'סכום 1,200.50 שקלים'],
  [line('15% ', 'הנחה', ' Acme Ltd ', 'חברת'), 'חברת Acme Ltd הנחה 15%'],
  [line('(', 'כולל', ') ', 'סכום'), 'סכום (כולל)'],
  [line(')', 'כולל', '( ', 'סכום'), 'סכום (כולל)'],
  [line('Paid in full to ', 'צפון', ' 12 ', 'אלון', ' today'), 'Paid in full to אלון 12 צפון today'],
])('right-to-left text is read in its order, however it was drawn: %#', (glyphs, expected) => {
  for (const drawn of [glyphs, glyphs.toReversed()]) {
    const { text, words } = layOut(drawn);
    expect(text).toBe(expected);
    expect(words.map(({ start, end }) => text.slice(start, end))).toEqual(expected.split(' '));
  }
});

test('vertical lines are read downwards, from the right', () => {
  const column = (text, x) => [...text].map((one, index) => glyph(one, x, 20 + 10 * index));
  expect(layOut([...column('合計金額は五千', 100), ...column('円です', 88)]).text).toBe('合計金額は五千\n円です');
});

test('a long cell widens its column for every row, where it would push a debit under Credit', () => {
  const row = (...texts) => texts.flatMap((text, index) => (text ? { text, column: 8 * index, columns: 6 } : []));
  const lines = (item) =>
    alignedLines(gridOf([row('Item', 'Debit', 'Credit'), row(item, '900'), row('Back', '', '12')]));
  expect(lines('Rent for March')).toEqual([
    'Item            Debit   Credit',
    'Rent for March  900',
    'Back                    12',
  ]);
  expect(lines('Rentals')).toEqual(['Item    Debit   Credit', 'Rentals  900', 'Back            12']);
});
