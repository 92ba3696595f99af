import { firstRound, isSettled } from '../../../shared/consensus/adaptive.ts';

const answers = (...values) => values.map((value) => ({ value }));

test.each([
  [1, 0.5, 1],
  [2, 0.5, 2],
  [3, 0.5, 2],
  [4, 0.5, 3],
  [5, 0.5, 3],
  [5, 0.6, 4],
  [3, 1, 3],
  [3, 0.2, 3],
  [5, 0.2, 4],
])('of %d revisions at threshold %d, %d are asked first', (revisions, threshold, first) => {
  expect(firstRound(revisions, threshold)).toBe(first);
});

test('two of three settle when they agree, spelling and order aside', () => {
  expect(isSettled(answers({ a: 'USA', b: [1, 2], c: null }, { a: 'U.S.A.', b: [2, 1] }), 3)).toBe(true);
  expect(isSettled(answers({ a: 1 }, { a: 2 }), 3)).toBe(false);
  expect(isSettled(answers({ a: 1 }, {}), 3)).toBe(false);
  expect(isSettled(answers({ a: 'N/A' }, { a: 'N/A' }), 3, { text: 'nothing' })).toBe(false);
  expect(isSettled(answers([1], [1, 2]), 3)).toBe(false);
  expect(isSettled(answers(1, 1), 3, { threshold: 1 })).toBe(false);
});

test('three of four settle five, but not under weights', () => {
  const four = answers([1], [1], [1], [1, 2]);
  expect(isSettled(four, 5)).toBe(true);
  expect(isSettled(four, 5, { weighted: true })).toBe(false);
});

test('a failed revision is spent, and settles nothing', () => {
  expect(isSettled(answers(1), 3, { asked: 2 })).toBe(false);
  expect(isSettled([], 3, { asked: 2 })).toBe(false);
  expect(isSettled(answers(1, 2), 3, { asked: 3 })).toBe(true);
});

test("words that a scan has in spite of OCR's slips are no placeholder", () => {
  const text = 'Colour: not spec1f1ed';
  const recognized = [{ start: 0, end: text.length, confidence: 0.9 }];
  const both = answers({ colour: 'not specified' }, { colour: 'not specified' });
  expect([isSettled(both, 3, { text }), isSettled(both, 3, { text, recognized })]).toEqual([false, true]);
});
