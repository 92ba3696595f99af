import { pairAlike } from '../../../shared/tables/likeness.ts';

const items = (list) => list.split(' ').map((item, position) => ({ own: [...item], nested: [], position }));

test.each([
  ['moved and corrected', 'abc def', 'deX Yab', [1, 0]],
  ['another item in the same place', 'abc', 'aXY', [undefined]],
  ['one of several equal ones corrected', 'ab ab ab', 'aX ab ab', [0, 1, 2]],
  ['a single value corrected', 'a b', 'a X', [0, 1]],
  ['a single value added', 'a b', 'X a b', [undefined, 0, 1]],
])('%s', (_, before, after, expected) => {
  const pairs = pairAlike(items(before), items(after));
  expect(items(after).map((_, index) => pairs.get(index))).toEqual(expected);
});
