import fc from 'fast-check';
import { parseJson } from '../../../shared/json/text.ts';
import { compare } from '../../../shared/scoring/compare.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';

const tally = (value, gold) => tallyOf(compare(value, gold));

test('values are compared as text without case or outer spaces, and blanks do not count', () => {
  const value = { name: ' ACME ', total: '12.5', zero: 0, paid: false, note: '', tags: [], address: { city: null } };
  expect(tally(value, { name: 'Acme', total: 12.5, zero: 0, paid: false })).toEqual({ right: 4, given: 4, wanted: 4 });
});

test('each difference has its kind, its place and its field', () => {
  const ink = { item: 'Ink', amount: 7 };
  const leaves = compare(
    { lines: [{ item: 'Paper', amount: 2 }, ink], note: 'paid' },
    { lines: [ink, { item: 'Glue' }, { item: 'Paper', amount: 3 }] },
  );
  expect(leaves.filter(({ kind }) => kind !== 'right')).toEqual([
    { kind: 'wrong', path: '/lines/0/amount', field: '/lines/*/amount', value: 2, gold: 3 },
    { kind: 'missing', path: '/lines/1/item', field: '/lines/*/item', value: null, gold: 'Glue' },
    { kind: 'extra', path: '/note', field: '/note', value: 'paid', gold: null },
  ]);
});

test('a repeated item is right only once, and another shape is never right', () => {
  expect(tally(['a', 'a', 'a'], ['a', 'b'])).toEqual({ right: 1, given: 3, wanted: 2 });
  expect(tally({ tags: 'a', at: { 0: 'b' } }, { tags: ['a'], at: ['b'] })).toEqual({ right: 0, given: 2, wanted: 2 });
});

test('every digit of a long number counts', () => {
  expect(tally(parseJson('[12345678901234567891]'), parseJson('[12345678901234567892]')).right).toBe(0);
  expect(tally(parseJson('[12345678901234567891]'), ['12345678901234567891']).right).toBe(1);
});

test('scores pool the values of all cases', () => {
  expect(scoreOf([tally(['a', 'x'], ['a', 'b', 'c']), tally(null, ['d'])])).toMatchObject({
    precision: 1 / 2,
    recall: 1 / 4,
    f1: 1 / 3,
  });
  expect(scoreOf([tally(null, {})])).toMatchObject({ precision: null, recall: null, f1: 1 });
});

test('as many values are right as under the best of all pairings', () => {
  function best(value, gold) {
    if (typeof value === 'number') return Number(value === gold);
    if (!Array.isArray(value)) return Object.keys(value).reduce((sum, key) => sum + best(value[key], gold[key]), 0);
    const [first, ...rest] = value;
    if (first === undefined) return 0;
    return Math.max(best(rest, gold), ...gold.map((item, at) => best(first, item) + best(rest, gold.toSpliced(at, 1))));
  }
  const small = fc.nat(2);
  const list = fc.array(fc.record({ a: small, b: small, c: fc.array(small, { maxLength: 3 }) }), { maxLength: 4 });
  fc.assert(
    fc.property(list, list, (value, gold) => tally(value, gold).right === best(value, gold)),
    { seed: 1, numRuns: 300 },
  );
});
