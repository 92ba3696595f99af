import fc from 'fast-check';
import { isSettled } from '../../../shared/consensus/adaptive.ts';
import { assign } from '../../../shared/consensus/best-matching.ts';
import { vote } from '../../../shared/consensus/vote.ts';
import { isObject, pointerTo } from '../../../shared/json/json.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { problemsOf } from '../../../shared/schema/validate.ts';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 7, numRuns: 300 });
const answers = (values) => values.map((value) => ({ value }));

// Few values, so that answers overlap and ties are common.
const word = fc.constantFrom('bolt', 'bolts', 'nut', 'gear', '東京');
const list = (item) => fc.array(item, { maxLength: 4 });
const item = fc.record(
  { id: fc.nat(3), name: word, price: fc.constantFrom(10, 25, null), tags: list(word) },
  { requiredKeys: ['name'] },
);
const record = fc.record({ title: word, items: list(item) });
const panel = fc.array(record, { minLength: 1, maxLength: 5 });
const options = fc.record({
  threshold: fc.constantFrom(0, 0.3, 0.5, 0.7, 1),
  resolver: fc.constantFrom('omit', 'most-common', 'cluster'),
  weighted: fc.boolean(),
  text: fc.constantFrom(undefined, 'a bolt, 25 gears'),
});

function rearranged(value, arrange) {
  if (Array.isArray(value)) return arrange(value.map((each) => rearranged(each, arrange)));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, rearranged(value[key], arrange)]),
  );
}
const sorted = (value) =>
  rearranged(value, (items) => items.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1)));
const leaves = (value, path = '') =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, child]) => leaves(child, pointerTo(path, key)))
    : [[path, value]];

test('identical answers come back unchanged', () => {
  holds(
    fc.oneof(fc.jsonValue({ stringUnit: 'grapheme' }), record),
    fc.integer({ min: 1, max: 4 }),
    options,
    (value, count, rules) => {
      const { data, disputes } = vote(answers(Array(count).fill(value)), rules);
      expect(JSON.stringify(data)).toBe(JSON.stringify(value));
      expect(disputes).toEqual([]);
    },
  );
});

test('shuffled lists change nothing but order', () => {
  holds(panel, options, fc.infiniteStream(fc.nat()), (values, rules, ranks) => {
    const shuffle = (items) =>
      items
        .map((each) => [ranks.next().value, each])
        .sort((a, b) => a[0] - b[0])
        .map(([, each]) => each);
    const shuffled = values.map((value) => rearranged(value, shuffle));
    expect(sorted(vote(answers(shuffled), rules).data)).toEqual(sorted(vote(answers(values), rules).data));
  });
});

test('the order of the answers changes no value', () => {
  holds(panel, (values) => {
    const [forwards, backwards] = [values, values.toReversed()].map((each) => sorted(vote(answers(each)).data));
    expect(backwards).toEqual(forwards);
  });
});

test('every leaf came from an answer, and has a report', () => {
  holds(panel, options, (values, rules) => {
    const { data, fields } = vote(answers(values), rules);
    const inColumn = ([path, value]) => `${path.replace(/\d+/g, '')} ${JSON.stringify(value)}`;
    expect(values.flatMap((value) => leaves(value).map(inColumn))).toEqual(
      expect.arrayContaining(leaves(data).map(inColumn)),
    );
    expect(Object.keys(fields)).toEqual(leaves(data).map(([path]) => path));
  });
});

test('two equal answers outvote any third', () => {
  holds(record, record, (good, bad) => expect(sorted(vote(answers([bad, good, good])).data)).toEqual(sorted(good)));
});

test('answers that fit a schema give a record that fits it', () => {
  const properties = {
    id: { type: 'integer' },
    name: { type: 'string' },
    price: { type: ['number', 'null'] },
    tags: { type: 'array' },
  };
  const items = { type: 'array', maxItems: 4, items: { type: 'object', properties, required: ['name'] } };
  const schema = toSchema({
    type: 'object',
    properties: { title: { type: 'string' }, items },
    required: ['title', 'items'],
  });
  holds(panel, options, (values, rules) =>
    expect(problemsOf(schema, vote(answers(values), { ...rules, schema }).data)).toEqual([]),
  );
});

test('once settled, no further answers change the data', () => {
  let settled = 0;
  holds(
    record,
    fc.integer({ min: 2, max: 4 }),
    fc.array(record, { maxLength: 1 }),
    fc.array(record, { minLength: 1, maxLength: 2 }),
    options,
    (common, count, odd, rest, rules) => {
      const first = [...Array(count).fill(common), ...odd];
      if (!isSettled(answers(first), first.length + rest.length, rules)) return;
      settled++;
      const [early, late] = [first, [...first, ...rest]].map((each) => leaves(sorted(vote(answers(each), rules).data)));
      expect(late).toEqual(early);
    },
  );
  expect(settled).toBeGreaterThan(30);
});

test('the matching has the greatest gain of all', () => {
  const best = ([row, ...rest], used = []) =>
    row
      ? Math.max(
          best(rest, used),
          ...row.map((gain, column) => (used.includes(column) ? 0 : gain + best(rest, [...used, column]))),
        )
      : 0;
  holds(fc.array(fc.array(fc.nat(9), { maxLength: 5 }), { maxLength: 5 }), (gains) => {
    const columns = assign(
      gains.map((row) => row.map((gain, column) => ({ column, gain })).filter(({ gain }) => gain > 0)),
    );
    const taken = columns.filter((column) => column !== undefined);
    expect(new Set(taken).size).toBe(taken.length);
    expect(columns.reduce((total, column, row) => total + (gains[row][column] ?? 0), 0)).toBe(best(gains));
  });
});
