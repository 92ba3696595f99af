import { z } from 'zod';
import { merge } from '../../client/merge.ts';

const answers = [{ value: { total: 12.5, note: 'a' } }, { value: { total: '12.50', note: 'b' } }];

test.each([
  ['inline', { total: 'number', note: 'string?' }],
  ['JSON', { type: 'object', properties: { total: { type: 'number' } }, required: ['total'] }],
  ['Zod', z.object({ total: z.number() })],
])('takes a schema written as %s', (_, schema) => {
  const { data, fields } = merge(answers, { schema, text: 'Total 12.50' });
  expect(data).toEqual({ total: 12.5 });
  expect(fields['/total']).toMatchObject({ votes: 2, of: 2, evidence: { start: 6, end: 11 } });
});

test('a null answer is a failed revision', () => {
  const { data, fields } = merge([{ value: null }, { value: { a: 1 } }, { value: null }]);
  expect(data).toEqual({ a: 1 });
  expect(fields['/a']).toMatchObject({ votes: 1, of: 3 });
});

const circle = {};
circle.self = circle;

test.each([
  [[], {}, 'nothing to vote on'],
  [[{ value: null }], {}, 'nothing to vote on'],
  [{}, {}, '"answers" must be a list'],
  [[{ total: 1 }], {}, 'Answer 1 has no "value"'],
  [Array(201).fill({ value: 1 }), {}, 'At most 200'],
  [[{ value: { at: [new Date(0)] } }], {}, 'found Date at "/at/0"'],
  [[{ value: Number.NaN }], {}, 'found NaN'],
  [[{ value: circle }], {}, 'nested more than 100'],
  [answers, { treshold: 1 }, 'Did you mean "threshold"?'],
  [answers, { threshold: 50 }, 'from 0 to 1'],
  [answers, { weighted: 'yes' }, 'true or false'],
  [answers, { text: 5 }, '"text" must be'],
  [answers, { resolver: 'most_common' }, 'Did you mean "most-common"?'],
  [answers, { resolver: async () => 1 }, 'resolver returned for "/note" is not JSON: found Promise'],
  [answers, { schema: { seller: 'string' } }, 'fits the schema: /seller: missing'],
])('refuses bad input %#', (given, options, message) => {
  expect(() => merge(given, options)).toThrow(message);
});
