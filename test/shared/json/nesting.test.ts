import { parseJsonWithin } from '../../../shared/json/nesting.ts';

const nested = (levels, number) => '['.repeat(levels) + number + ']'.repeat(levels);

test('JSON is read up to a depth, whatever the length of its numbers', () => {
  expect(parseJsonWithin(2, nested(2, '1'))).toEqual([[1]]);
  expect(parseJsonWithin(2, nested(3, '1'))).toBeUndefined();
  expect(parseJsonWithin(2, nested(50_000, '12345678901234567890'))).toBeUndefined();
  expect(() => parseJsonWithin(2, '[')).toThrow(/JSON/);
});
