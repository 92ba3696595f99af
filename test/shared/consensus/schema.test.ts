import { z } from 'zod';
import { vote } from '../../../shared/consensus/vote.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';

function voteOn(source, values, options = {}) {
  const result = vote(
    values.map((value) => ({ value })),
    { schema: toSchema(source), ...options },
  );
  expect(source.safeParse(result.data).error).toBeUndefined();
  return result;
}
const field = (source, values, options = {}) =>
  voteOn(
    z.object({ x: source }),
    values.map((x) => ({ x })),
    options,
  ).data.x;

test('a required field takes the best candidate and is disputed; an optional one goes', () => {
  const schema = z.object({ seller: z.string(), note: z.string().optional() });
  const values = ['Globex', 'Acme', 'Initech'].map((seller) => ({ seller, note: seller }));
  const { data, disputes } = voteOn(schema, values, { text: 'Sold by Acme', resolver: () => undefined });
  expect(data).toEqual({ seller: 'Acme' });
  expect(disputes.map(({ path }) => path)).toEqual(['/seller', '/note']);
});

test('absence becomes what the schema takes', () => {
  expect(field(z.number().nullable(), [undefined, undefined, 5])).toBeNull();
  expect(field(z.number().nullable(), [undefined, undefined])).toBeNull();
  expect(field(z.number().optional(), [null, null, 5])).toBeUndefined();
  expect(field(z.number(), [null, null, 5])).toBe(5);
  expect(field(z.string(), ['', '', 'a'])).toBe('');
});

test('the spelling that fits wins, and a value that cannot fit does not', () => {
  expect(field(z.number(), ['12.50', '12.50', 12.5])).toBe(12.5);
  expect(field(z.iso.date(), ['5 March 2024', '5 March 2024', '2024-03-05'])).toBe('2024-03-05');
  expect(field(z.number().max(10), [99, 99, 9])).toBe(9);
});

test('members of an enum never vote together, but another case counts for the only member meant', () => {
  expect(field(z.enum(['mW', 'MW']).optional(), ['mW', 'MW'])).toBeUndefined();
  expect(field(z.enum(['paid', 'due']).optional(), ['PAID', 'paid', 'due'])).toBe('paid');
});

test('the options of a union are not mixed', () => {
  const payment = z.union([
    z.object({ kind: z.literal('card'), last: z.string() }),
    z.object({ kind: z.literal('bank'), iban: z.string() }),
  ]);
  const values = [
    { kind: 'bank', iban: 'DE1' },
    { kind: 'card', last: '1234' },
    { kind: 'card', last: '1234' },
  ];
  expect(field(payment, values)).toEqual(values[1]);
  expect(field(payment, values.slice(0, 2))).toEqual(values[0]);
});

test('a tuple is voted on by position', () => {
  expect(
    field(z.tuple([z.number(), z.number()]), [
      [1, 2],
      [2, 2],
      [1, 1],
    ]),
  ).toEqual([1, 2]);
});

test('lists keep to their limits', () => {
  const lists = [[...'ab'], [...'ac'], [...'abc']];
  expect(field(z.array(z.string()).max(1), lists)).toEqual(['a']);
  expect(field(z.array(z.string()).min(1), [['a'], ['b'], ['c']])).toEqual(['a']);
});

test('required fields do not keep an item on which nothing was agreed', () => {
  const line = z.object({ name: z.string(), amount: z.number() });
  expect(
    field(z.array(line), [[{ name: 'Ghost item A', amount: 99 }], [{ name: 'Ghost item B', amount: 77 }], []]),
  ).toEqual([]);
});

test('maps and recursive shapes are followed', () => {
  const part = z.object({
    name: z.string(),
    sizes: z.record(z.string(), z.number()),
    get parts() {
      return z.array(part);
    },
  });
  const tree = (name, sizes) => ({ name: 'top', sizes: {}, parts: [{ name, sizes, parts: [] }] });
  const { data } = voteOn(part, [
    tree('axle', { w: 10, h: 20 }),
    tree('axel', { w: 10 }),
    tree('axle', { w: 10, d: 30 }),
  ]);
  expect(data).toEqual(tree('axle', { w: 10 }));
});
