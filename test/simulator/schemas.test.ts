import { anthropic, openai, useSimulator } from './clients.ts';

useSimulator();

const string = { type: 'string' };
const object = (properties, more = {}) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
  ...more,
});
const field = (a, more = {}) => object({ a }, more);
const names = (count, length = 1) => Array.from({ length: count }, (_, index) => `${index}`.padStart(length, 'x'));
const fields = (count, type, more = {}) => object(Object.fromEntries(names(count).map((name) => [name, type])), more);
const nested = (levels) => (levels === 0 ? string : field(nested(levels - 1)));
const $defs = { text: string };
const OK = 'accepted';

const verdict = (call) =>
  call.then(
    () => OK,
    (error) => `${error.status} ${error.message}`,
  );
const expected = (words) => (words === OK ? OK : expect.stringMatching(new RegExp(`^400 .*${words}`)));

test.each([
  ['an array at the root', { type: 'array', items: string }, 'type: "object"', OK],
  ['an open object', field({ type: 'object' }), 'additionalProperties', 'additionalProperties'],
  ['a map', field({ type: 'object', additionalProperties: string }), 'additionalProperties', 'additionalProperties'],
  ['24 optional fields', fields(24, string, { required: [] }), "Missing '0'", OK],
  ['25 optional fields', fields(25, string, { required: [] }), "Missing '0'", 'too many optional'],
  ['16 nullable fields', fields(16, { type: ['string', 'null'] }), OK, OK],
  ['17 nullable fields', fields(17, { anyOf: [string, { type: 'null' }] }), OK, 'union types'],
  ['fields named like keywords', object({ not: string, oneOf: string, minimum: string }), OK, OK],
  ['a field of any type', field({}), "'type'", "'type'"],
  ['an unknown type', field({ type: 'date' }), 'valid type', 'valid type'],
  ['a reference', field({ $ref: '#/$defs/text' }, { $defs }), OK, OK],
  ['a described reference', field({ $ref: '#/$defs/text', description: 'a' }, { $defs }), 'other keywords', OK],
  ['an external reference', field({ $ref: 'other.json' }), 'not defined', 'not defined'],
  ['recursion', field({ type: 'array', items: { $ref: '#' } }), OK, 'Recursive'],
  ['oneOf', field({ oneOf: [string] }), 'oneOf', 'oneOf'],
  ['allOf', field({ allOf: [string] }), 'allOf', OK],
  ['a bound', field({ type: 'number', minimum: 0 }), OK, 'minimum'],
  ['two items at least', field({ type: 'array', items: string, minItems: 2 }), OK, 'minItems'],
  ['unique items', field({ type: 'array', items: string, uniqueItems: true }), 'uniqueItems', 'uniqueItems'],
  ['a URI', field({ ...string, format: 'uri' }), 'valid format', OK],
  ['a simple pattern', field({ ...string, pattern: '^\\d{4}$' }), OK, OK],
  ['a lookahead', field({ ...string, pattern: '^(?!x)' }), OK, 'pattern'],
  ['10 levels', nested(10), OK, OK],
  ['11 levels', nested(11), 'nesting', OK],
  ['5,001 properties', fields(5001, string), 'limit of 5000', OK],
  ['1,001 enum values', field({ ...string, enum: names(1001) }), '1000 enum values', OK],
  ['a wordy large enum', field({ ...string, enum: names(251, 60) }), '15000 characters', OK],
  ['too many characters', field({ ...string, enum: names(2, 60_000) }), '120000', OK],
])('a schema with %s', async (_name, schema, atOpenAi, atAnthropic) => {
  const messages = [{ role: 'user', content: 'An invoice' }];
  const response_format = { type: 'json_schema', json_schema: { name: 'a', schema, strict: true } };
  const output_config = { format: { type: 'json_schema', schema } };
  expect([
    await verdict(openai.chat.completions.create({ model: 'gpt-6-luna', messages, response_format })),
    await verdict(anthropic.messages.create({ model: 'claude-haiku-5-5', max_tokens: 99, messages, output_config })),
  ]).toEqual([expected(atOpenAi), expected(atAnthropic)]);
});
