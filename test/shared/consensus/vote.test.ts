import { vote, voteWithOrigins } from '../../../shared/consensus/vote.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';

const answers = (...values) => values.map((value) => ({ value }));
const data = (values, options = {}) => vote(answers(...values), options).data;
const field = (values, options = {}) =>
  data(
    values.map((x) => (x === undefined ? {} : { x })),
    options,
  ).x;

describe('values', () => {
  test('two answers keep what they share and dispute the rest', () => {
    const result = vote(
      answers(
        { name: 'SuperWidget', specs: { ram_gb: 16 }, tags: ['A', 'B'] },
        { name: 'SuperWidget', specs: { ram_gb: 32 }, tags: ['A', 'C'] },
      ),
    );
    expect(result.data).toEqual({ name: 'SuperWidget', tags: ['A'] });
    expect(Object.keys(result.fields)).toEqual(['/name', '/tags/0']);
    expect(result.disputes).toEqual([
      {
        path: '/specs/ram_gb',
        candidates: [
          { value: 16, votes: 1 },
          { value: 32, votes: 1 },
        ],
      },
      {
        path: '/tags',
        candidates: [
          { value: 'B', votes: 1 },
          { value: 'C', votes: 1 },
        ],
      },
    ]);
  });

  test('numbers are counted, not averaged', () => expect(field([2023, 1999, 2023])).toBe(2023));

  test('a share must be strictly above the threshold, and 1 means all', () => {
    expect(field([1, 1, 2, 3])).toBeUndefined();
    expect(field([1, 1, 2, 3], { threshold: 0.4 })).toBe(1);
    expect(field([1, 1, 2], { threshold: 2 / 3 })).toBeUndefined();
    expect(field([1, 1, 2], { threshold: 1 })).toBeUndefined();
    expect(field([1, 1, 1], { threshold: 1 })).toBe(1);
    expect(field([2, 1, 1], { threshold: 0 })).toBe(1);
  });

  test('null, blank and missing vote together', () => {
    expect(vote(answers({ x: 'a' }, { x: null }, {}))).toMatchObject({ data: {}, disputes: [] });
    expect(field(['a', null, null])).toBeNull();
    expect(field(['a', ' ', undefined])).toBeUndefined();
    expect(field([0, 0, null])).toBe(0);
    expect(field([false, false, undefined])).toBe(false);
  });

  test('a placeholder is absence unless the document says it', () => {
    expect(field(['N/A', 'N/A', null], { text: 'No pressure given.' })).toBeNull();
    expect(field(['None', 'None', null], { text: 'Allergies: none' })).toBe('None');
    expect(field(['None', 'None', null])).toBe('None');
  });

  test("of equally common spellings the document's wins, and page debris loses", () => {
    expect(field(['USA', 'U.S.A.', 'Peru'], { text: 'Made in the U.S.A. in 1990' })).toBe('U.S.A.');
    expect(field(['usa', 'U.S.A.', 'usa'])).toBe('usa');
    expect(field(['Main\nStreet,', 'Main\nStreet,', 'Main Street'])).toBe('Main Street');
  });

  test('a misquote votes for the passage that it miscopied', () => {
    expect(field(['Thorwachter', 'Thorwächter', 'Torwächter'], { text: 'Joh. Alt, Thorwächter' })).toBe('Thorwächter');
    expect(field(['Thorwachter', 'Thorwächter', 'Torwächter'])).toBeUndefined();
  });

  test.each([
    ['INV-1001', 'INV-1007', 'Invoice INV-1001'],
    ['eligible for the bonus', 'not eligible for the bonus', 'never eligible for the bonus'],
    ['5 mg daily dose', '<5 mg daily dose', 'under 5 mg daily dose'],
    ['Johann Meier', 'Johann Meyer', 'Johann Meier and Johann Meyer'],
  ])('%s and %s stay apart whatever the document has', (a, b, text) => {
    expect(field([a, b], { text })).toBeUndefined();
  });

  test('long numbers keep their digits, and differ in the last', () => {
    const [a, b] = ['12345678901234567891', '12345678901234567892'].map(parseJson);
    expect(stringifyJson(field([a, b, a]))).toBe('12345678901234567891');
    expect(field([a, b])).toBeUndefined();
  });

  test('any key is data', () => {
    const value = parseJson('{"a.b":1,"a/b":{"~":2},"__proto__":{"constructor":3},"":4}');
    const result = vote(answers(value, value));
    expect(stringifyJson(result.data)).toBe(stringifyJson(value));
    expect(Object.keys(result.fields)).toEqual(['/a.b', '/a~1b/~0', '/__proto__/constructor', '/']);
  });

  test('kinds are rivals', () => expect(field([{ a: 1 }, 'a', { a: 1 }])).toEqual({ a: 1 }));

  test('no answers are an error, not an empty record', () => expect(() => vote([])).toThrow('nothing to vote on'));
});

describe('lists', () => {
  const [bolt, nut, gear] = [
    { name: 'Bolt', price: 12 },
    { name: 'Nut', price: 34 },
    { name: 'Gear', price: 56 },
  ];

  test('items meet by content, at every depth', () => {
    const orders = [
      [
        { to: 'Oslo', parts: [bolt, nut] },
        { to: 'Rome', parts: [gear] },
      ],
      [
        { to: 'Rome', parts: [{ ...gear, price: 65 }] },
        { to: 'Oslo', parts: [nut, { ...bolt, name: 'Bold' }] },
      ],
      [
        { to: 'Olso', parts: [bolt, { ...nut, price: 43 }] },
        { to: 'Rome', parts: [gear] },
      ],
    ];
    expect(data(orders)).toEqual(orders[0]);
  });

  test.each([[[1, 2]], [['p1', 'p2']], [[101, 102]]])('made-up ids %j do not pair items', ([one, two]) => {
    const result = data([
      [
        { id: one, name: 'Ann' },
        { id: two, name: 'Bob' },
      ],
      [
        { id: one, name: 'Bob' },
        { id: two, name: 'Ann' },
      ],
    ]);
    expect(result.map(({ name }) => name).sort()).toEqual(['Ann', 'Bob']);
  });

  test('an empty, short or runaway answer neither erases nor floods', () => {
    const good = [bolt, nut, gear];
    for (const bad of [[], [nut], Array(500).fill(bolt)]) expect(data([bad, good, good])).toEqual(good);
  });

  test('items repeat as often as most answers have them', () => {
    expect(
      data([
        ['a', 'b', 'a', 'a'],
        ['a', 'b', 'a'],
        ['a', 'b'],
      ]),
    ).toEqual(['a', 'b', 'a']);
    expect(data([[bolt, bolt], [bolt], [{ ...bolt, price: 13 }]])).toEqual([bolt]);
  });

  test('order follows the answers, when none has all items and when one is shuffled', () => {
    expect(data([[...'abd'], [...'acd'], [...'bcd']])).toEqual([...'abcd']);
    expect(data([[...'dbca'], [...'abcd'], [...'abcd']])).toEqual([...'abcd']);
  });

  test('two different stray items do not make one', () => {
    expect(data([[{ name: 'Spring', count: 1 }], [{ name: 'Valve', count: 1 }], []])).toEqual([]);
  });

  test('a dispute has the index that its item ends up with', () => {
    const { data: record, disputes } = vote(
      answers(
        [{ name: 'Ghost one' }, { ...bolt, price: 1 }],
        [{ name: 'Ghost two' }, { ...bolt, price: 2 }],
        [{ ...bolt, price: 3 }],
      ),
    );
    expect(record).toEqual([{ name: 'Bolt' }]);
    expect(disputes.map(({ path }) => path)).toEqual(['/0/price', '']);
  });

  test('long lists are aligned though no two answers share an item', () => {
    const items = Array.from({ length: 400 }, (_, i) => ({ name: `Part ${i}`, price: 1000 + i, bin: `B${i * 7}` }));
    const spoil = (key) => items.map((item) => ({ ...item, [key]: `?${item[key]}` }));
    expect(data([spoil('name'), spoil('price').reverse(), spoil('bin')])).toEqual(items);
  });

  test('origins point at the object in each answer', () => {
    const { origins, similarity } = voteWithOrigins(
      answers({ 'a/b': [bolt, nut] }, { 'a/b': [gear, bolt, nut] }, { 'a/b': [nut] }),
    );
    expect(Object.fromEntries(origins)).toEqual({
      '': ['', '', ''],
      '/a~1b/0': ['/a~1b/0', '/a~1b/1', undefined],
      '/a~1b/1': ['/a~1b/1', '/a~1b/2', '/a~1b/0'],
    });
    expect(similarity).toBeCloseTo((4 / 5 + 2 / 3 + 1 / 2) / 3);
  });
});

describe('weights and resolvers', () => {
  const shared = { a: 1, b: 2, c: 3, d: 4 };
  const panel = [
    { a: 9, x: 'odd' },
    { ...shared, x: 'near' },
    { ...shared, a: 9, x: 'central' },
  ];

  test('most-common follows the most trusted answer, and the dispute is still listed', () => {
    const result = vote(answers(...panel), { resolver: 'most-common' });
    expect(result.data.x).toBe('central');
    expect(result.disputes.map(({ path }) => path)).toEqual(['/x']);
  });

  test('weights let a trusted pair pass, but never a lone value', () => {
    const four = [
      { ...shared, x: 1 },
      { ...shared, x: 1 },
      { e: 5, x: 2 },
      { f: 6, x: 3 },
    ];
    expect(data(four).x).toBeUndefined();
    expect(data(four, { weighted: true }).x).toBe(1);
    expect(data(panel, { weighted: true, threshold: 0.34 }).x).toBeUndefined();
  });

  test('cluster takes the centre of the heaviest group', () => {
    expect(field(['Globex', 'Acme Corp', 'Acme Corpo', 'Acme Corpor'], { resolver: 'cluster' })).toBe('Acme Corpo');
  });

  test('a function gets the path, the values and their weights', () => {
    const calls = [];
    const resolver = (path, values, weights) => {
      calls.push([path, values, weights]);
      return path === '/price' ? Math.max(...values) : undefined;
    };
    const result = vote(answers({ price: 10, note: 'a' }, { price: 12, note: 'b' }), { resolver });
    expect(result.data).toEqual({ price: 12 });
    expect(result.fields['/price'].votes).toBe(1);
    expect(calls).toEqual([
      ['/price', [10, 12], [0.5, 0.5]],
      ['/note', ['a', 'b'], [0.5, 0.5]],
    ]);
  });

  test("a function's own value has no votes, and each of its leaves is reported", () => {
    const { fields } = vote(answers({ x: 1 }, { x: 2 }), { resolver: (_, values) => ({ all: values }) });
    expect(Object.entries(fields).map(([path, { votes }]) => [path, votes])).toEqual([
      ['/x/all/0', 0],
      ['/x/all/1', 0],
    ]);
  });

  test('candidates name their models', () => {
    const { disputes } = vote([
      { model: 'a', value: { x: 1 } },
      { model: 'b', value: {} },
    ]);
    expect(disputes[0].candidates).toEqual([
      { value: 1, votes: 1, models: ['a'] },
      { value: null, votes: 1, models: ['b'] },
    ]);
  });
});

describe('confidence', () => {
  const of = (values, options = {}) => vote(answers(...values.map((x) => ({ x }))), options).fields['/x'];

  test('falls with dissent and with failed revisions', () => {
    const [all, failed, split, lone] = [of([7, 7, 7]), of([7, 7], { asked: 3 }), of([7, 7, 8]), of([7], { asked: 3 })];
    expect(all.confidence).toBeGreaterThan(0.9);
    expect(Math.max(failed.confidence, split.confidence)).toBeLessThan(all.confidence - 0.1);
    expect(lone).toMatchObject({ votes: 1, of: 3 });
    expect(lone.confidence).toBeLessThan(0.5);
  });

  test('a value that all invented is not found, and trusted less', () => {
    const [found, invented] = ['Acme', 'Globex'].map((name) => of([name, name, name], { text: 'Sold by Acme' }));
    expect(invented.evidence).toBeNull();
    expect(invented.confidence).toBeLessThan(found.confidence - 0.2);
  });

  test('a record is less sure for what it had to leave out', () => {
    const whole = vote(answers({ a: 1 }, { a: 1 })).confidence;
    expect(vote(answers({ a: 1, b: 1 }, { a: 1, b: 2 })).confidence).toBeLessThan(whole * 0.6);
    expect(vote(answers([], [])).confidence).toBeGreaterThan(0.9);
    expect(vote(answers({ a: 1 }, { a: 2 })).confidence).toBeLessThan(0.2);
  });
});
