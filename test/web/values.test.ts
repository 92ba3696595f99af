import { stringifyJson } from '../../shared/json/text.ts';
import { valuesOf } from '../../web/page/original/words.ts';
import { rebased, withData } from '../../web/page/record/draft.ts';
import { linesOf } from '../../web/page/record/lines.ts';
import { rowsOf } from '../../web/page/record/rows.ts';
import { valueFrom } from '../../web/page/record/values.ts';
import { boundariesOf, rolesOf } from '../../web/page/review/page-roles.ts';

const [NUMBER, DATE] = [{ kind: 'number' }, { kind: 'string', format: 'date' }];

test.each([
  ['-12.25', NUMBER, -12.25],
  ['1,234.50', NUMBER, 1234.5],
  ['-12,5', NUMBER, -12.5],
  ['1,234', NUMBER, '1,234'],
  ['2027-01-15 ', DATE, '2027-01-15'],
  ['eur', { kind: 'enum', values: ['EUR', 'USD'] }, 'EUR'],
  ['TRUE', { kind: 'boolean' }, true],
  ['007', { kind: 'string' }, '007'],
])('the typed text %j is read for its field, unless it is ambiguous', (text, shape, value) => {
  expect(valueFrom(text, shape)).toBe(value);
});

test.each([
  ['€1.234,50', '', NUMBER, [1234.5]],
  ['($40.00)', '', NUMBER, [-40]],
  ['- 12.25', '', NUMBER, [-12.25, 12.25]],
  ['1 234,50', '', NUMBER, [1234.5]],
  ['1.234', '', NUMBER, [1.234, 1234]],
  ['1.234', ' and 12,50 and 7,25', NUMBER, [1234]],
  ['Total', '', NUMBER, []],
  ['15. März 2027,', '', DATE, ['2027-03-15']],
  ['03/04/2027', '', DATE, ['2027-04-03', '2027-03-04']],
])('the words %j%s give each value that they can mean', (words, after, shape, values) => {
  expect(valuesOf([{ start: 0, end: words.length }], words + after, shape)).toEqual(values);
});

test('a long number from the page keeps its digits', () => {
  const [value] = valuesOf([{ start: 0, end: 29 }], '12,345,678,901,234,567,890.25', NUMBER);
  expect(stringifyJson(value)).toBe('12345678901234567890.25');
});

const line = (item, amount) => ({ item, amount });

test('picks follow their items, and edits are made again on a record that has changed', () => {
  const base = { total: 1, lines: [line('a', 1), line('b', 2), line('c', 3)] };
  const picked = { key: 'k', base, data: base, picks: { '/lines/0/item': 'create', '/lines/2/item': { id: 7 } } };
  expect(withData(picked, { ...base, lines: base.lines.slice(1) }).picks).toEqual({ '/lines/1/item': { id: 7 } });

  const mine = { key: 'k', base, data: { ...base, note: 'x', lines: base.lines.with(2, line('c', 30)) } };
  expect(rebased(mine, { total: 9, lines: base.lines.slice(1) }).data).toEqual({
    total: 9,
    note: 'x',
    lines: [line('b', 2), line('c', 30)],
  });
  expect(rebased(mine, { total: 9, lines: base.lines.slice(0, 2) }).data.lines).toEqual(mine.data.lines);
});

test("a line that one reviewer has added does not undo another's correction of its list", () => {
  const base = [line('a', 1), line('b', 2)];
  const mine = { key: 'k', base, data: [...base, line('c', 3)] };
  expect(rebased(mine, [line('a', 10), line('b', 2)]).data).toEqual([line('a', 10), line('b', 2), line('c', 3)]);
  expect(rebased(mine, mine.data).data).toEqual(mine.data);
});

test('a kind that contains itself unfolds once, and a list within an item follows it', () => {
  const node = { kind: 'ref', name: 'Node' };
  const fields = [
    { name: 'name', shape: { kind: 'string' } },
    { name: 'next', shape: { ...node, nullable: true } },
    { name: 'below', shape: { kind: 'list', item: node } },
  ];
  const data = [{ name: 'a', below: [{ name: 'b' }] }];
  const schema = { root: { kind: 'list', item: node }, definitions: { Node: { kind: 'object', fields } } };
  const [root] = rowsOf({ schema, data, disputes: [], fields: {}, candidates: {} }, data);

  expect(
    linesOf(root)
      .filter(({ kind }) => kind === 'item')
      .map(({ cells }) => cells.map(({ pointer }) => pointer)),
  ).toEqual([
    ['/0', '/0/name', '/0/next/name', '/0/next/next'],
    ['/0/below/0', '/0/below/0/name', '/0/below/0/next/name', '/0/below/0/next/next'],
  ]);
});

test('a page after one that is left out starts a part', () => {
  const roles = rolesOf({ parts: [{ firstPage: 1, lastPage: 3, kind: 'bill' }] }, 3);
  expect(boundariesOf(roles.with(1, { role: 'left out' }), true)).toEqual({
    parts: [1, 3].map((page) => ({ firstPage: page, lastPage: page, kind: 'bill' })),
    leftOut: [2],
  });
});
