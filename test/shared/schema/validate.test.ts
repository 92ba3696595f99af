import { parseJson } from '../../../shared/json/text.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { problemsOf } from '../../../shared/schema/validate.ts';

const check = (node, json) => problemsOf(toSchema({ $schema: '', ...node }), parseJson(json));

test('names the place, what was expected and what came', () => {
  const schema = toSchema({ 'a/b': 'x | y', issued: 'date', 'note?': 'string', lines: [{ amount: 'number' }] });
  expect(problemsOf(schema, { 'a/b': 'z', note: null, lines: [{ amount: 'lots' }, []] })).toEqual([
    '/a~1b: expected one of "x", "y", got "z"',
    '/issued: missing, expected a string',
    '/note: expected a string, got null',
    '/lines/0/amount: expected a number, got "lots"',
    '/lines/1: expected an object, got a list of 0',
  ]);
});

test.each([
  [
    { format: 'date' },
    ['"2024-02-29"', '"2000-02-29"'],
    ['"2023-02-29"', '"1900-02-29"', '"0000-01-01"', '"2024-13-01"', '"1/2/24"'],
  ],
  [
    { format: 'date-time' },
    ['"2024-01-31T23:59:59.5+05:30"', '"2024-01-31 08:00"'],
    ['"2024-04-31T00:00:00Z"', '"2024-01-01T24:30:00Z"', '"2024-01-01"', '"2024-01-01T00:00:00+99:00"'],
  ],
  [{ format: 'email' }, ['"jö@example.org"'], ['"none"']],
  [{ format: 'uri' }, ['"https://example.org"'], ['"example"']],
  [{ type: 'integer' }, ['1.0', '12345678901234567890123'], ['1.5', '1.00000000000000000001', '1e999999999']],
  [{ maximum: 9007199254740992 }, ['9007199254740992'], ['9007199254740993']],
  [{ exclusiveMinimum: 0.1 }, ['0.10000000000000000001'], ['0.1']],
  [{ multipleOf: 0.01 }, ['19.99', '0', '-1234567890123456789.01'], ['19.999']],
  [{ maxLength: 1 }, ['"😀"'], ['"ab"']],
  [{ allOf: [{ pattern: '^a' }, { pattern: 'b$' }] }, ['"a-b"'], ['"a"', '"b"']],
  [{ pattern: '^\\d\\-$' }, ['"1-"'], ['"1"']],
  [{ uniqueItems: true, minItems: 1 }, ['[1,"1"]'], ['[]', '[{"a":1,"b":2},{"b":2,"a":1}]']],
  [{ prefixItems: [{ type: 'string' }, { type: 'number' }], items: false }, ['["a",1]'], ['[1,"a"]', '["a",1,1]']],
  [{ propertyNames: { pattern: '^x' }, maxProperties: 1 }, ['{"x1":null}'], ['{"y":1}', '{"x1":1,"x2":1}']],
  [{ type: ['string', 'number', 'null'] }, ['"a"', '1', 'null'], ['true', '[]']],
  [{}, ['null', '[{"a":1}]'], ['[{"a":1e999999}]']],
])('%j', (node, valid, invalid) => {
  expect([...valid, ...invalid].filter((json) => check(node, json).length === 0)).toEqual(valid);
});

test('a union reports its closest option', () => {
  const option = (kind, type) => ({ properties: { kind: { const: kind }, size: { type }, n: { type } } });
  const node = { anyOf: [{ type: 'string' }, option('a', 'string'), option('b', 'number')] };
  expect(check(node, '{"kind":"b","size":1,"n":true}')).toEqual(['/n: expected a number, got true']);
  expect(check(node, '1')).toEqual(['(root): expected a string or an object, got 1']);
});

test('problems are few and short', () => {
  const long = 'x'.repeat(5000);
  const value = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`${long}${index}`, long]));
  const problems = check({ additionalProperties: { type: 'number' } }, JSON.stringify(value));
  expect(problems).toHaveLength(20);
  expect(problems.join('').length).toBeLessThan(5000);
});
