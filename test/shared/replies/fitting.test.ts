import { z } from 'zod';
import { stringifyJson } from '../../../shared/json/text.ts';
import { readReply } from '../../../shared/replies/read-reply.ts';
import { listOf, toSchema } from '../../../shared/schema/to-schema.ts';

const FAULT = 'validation';
const outcome = (reading) => reading.fault ?? reading.value;
const read = (source, reply) => outcome(readReply(JSON.stringify(reply), toSchema(source)));

test('null and absence are read as the field means them, and unknown keys are dropped', () => {
  const source = { a: 'string?', b: 'string | null', c: 'string | null?', d: 'string | null?' };
  expect(read(source, { a: null, c: null, extra: 1 })).toStrictEqual({ b: null, c: null });
  expect(read({ a: 'string' }, { a: null })).toBe(FAULT);
});

test('a reply that shares nothing with the schema is a fault', () => {
  expect(read({ a: 'string?' }, { message: 'No.' })).toBe(FAULT);
  expect(read({ a: 'string?' }, { data: {} })).toBe(FAULT);
  expect(read({ a: 'string | null' }, {})).toBe(FAULT);
  expect(read({ lines: [{ a: 'string?' }] }, { lines: [{ b: 'x' }] })).toBe(FAULT);
  expect(read({ a: 'string?' }, {})).toEqual({});
});

test.each([
  ['number', ' -12.50 ', -12.5],
  ['number', '1,234.5', 1234.5],
  ['number', '1.234.567,5', 1234567.5],
  ['number', '12,5', 12.5],
  ['number', '0.125', 0.125],
  ['number', '1,234', FAULT],
  ['number', '1.234', FAULT],
  ['number', '', FAULT],
  ['number', '5%', FAULT],
  ['integer', '007', FAULT],
  ['boolean', 'False', false],
  ['string', 12.5, FAULT],
  ['string', '[1]', '[1]'],
  ['mW | MW | kW', 'KW', 'kW'],
  ['mW | MW | kW', 'mW', 'mW'],
  ['mW | MW | kW', 'mw', FAULT],
  ['1 | 2', 2, '2'],
  ['number | string', '12', '12'],
  ['integer[]', '[1, "2"]', [1, 2]],
  ['integer[]', '[1, 2', FAULT],
  ['string[]', 'a, b', FAULT],
  [{ due_date: 'string' }, { dueDate: 'x' }, { due_date: 'x' }],
])('%j given %j', (type, written, expected) => {
  expect(read({ a: type }, { a: written })).toEqual(expected === FAULT ? FAULT : { a: expected });
});

test('a map comes as an object or as entries', () => {
  const map = { type: 'object', additionalProperties: { type: 'number' } };
  const entry = (key, value) => ({ key, value });
  expect(read(map, { entries: 1 })).toEqual({ entries: 1 });
  expect(read(map, { entries: [entry('a', 1), entry('a', 1)] })).toEqual({ a: 1 });
  expect(read(map, { entries: [entry('a', 1), entry('a', 2)] })).toBe(FAULT);
  expect(JSON.stringify(read(map, [entry('__proto__', 1)]))).toBe('{"__proto__":1}');
});

test('a union takes the option that loses nothing', () => {
  const option = (...names) => ({ properties: Object.fromEntries(names.map((name) => [name, { type: 'number' }])) });
  expect(read({ anyOf: [option('a'), option('a', 'b')] }, { value: { a: 1, b: 2 } })).toEqual({ a: 1, b: 2 });
});

describe('wrappers', () => {
  const source = { id: 'integer?', lines: 'string[]?' };
  const [one, two] = [{ id: 1 }, { id: 2 }];

  test.each([
    [{ invoice: one }, one],
    [{ result: { data: one }, ok: true }, one],
    [[one], one],
    [[one, two], FAULT],
    [{ draft: one, final: two }, FAULT],
    [{ draft: one, final: { id: true } }, FAULT],
    [{ error: 'unreadable', example: one }, FAULT],
  ])('around one record: %j', (reply, expected) => {
    expect(read(source, reply)).toEqual(expected);
  });

  test.each([
    [{ items: [one, two] }, [one, two]],
    [
      [one, two],
      [one, two],
    ],
    [{ invoices: [one], count: 1 }, [one]],
    [{ items: [], note: 'none' }, []],
    [one, [one]],
    [{ lines: [] }, [{ lines: [] }]],
    [{ id: true, lines: [] }, FAULT],
    [{ id: 3, invoices: [one, two] }, FAULT],
    [{ errors: [] }, FAULT],
    [{}, FAULT],
  ])('around many: %j', (reply, expected) => {
    expect(outcome(readReply(JSON.stringify(reply), listOf(toSchema(source))))).toEqual(expected);
  });

  test('a bare list fills the only field', () => {
    expect(read({ rows: [source] }, [one])).toEqual({ rows: [one] });
    expect(read({ rows: [source] }, [{ rows: [one] }])).toEqual({ rows: [one] });
  });
});

test('NUL and lone surrogates are replaced in strings and keys', () => {
  expect(read({ type: 'object' }, { 'k\0': ['\ud800', '\\u0000'] })).toEqual({ 'k\uFFFD': ['\uFFFD', '\\u0000'] });
});

test('deep unions that contain themselves are settled, valid or not', () => {
  const option = (kind) => ({ properties: { next: { $ref: '#' }, kind: { const: kind } } });
  const chain = (kind) => Array.from({ length: 80 }).reduce((next) => ({ next, kind: 'b' }), { kind });
  const source = { anyOf: [option('a'), option('b')] };
  expect(read(source, chain('b'))).toEqual(chain('b'));
  expect(read(source, chain('c'))).toBe(FAULT);
});

describe('with Zod', () => {
  const readBy = (zod, text) => readReply(text, toSchema(zod), zod);

  test('defaults and refinements apply', () => {
    const zod = z.object({
      unit: z.string().default('kg'),
      sizes: z.array(z.number().refine((n) => n !== 13, 'unlucky')),
    });
    expect(readBy(zod, '{"unit": null, "sizes": [1]}')).toEqual({ value: { unit: 'kg', sizes: [1] } });
    expect(readBy(zod, '{"sizes": [1, 13]}')).toEqual({ fault: FAULT, problems: ['/sizes/1: unlucky'] });
  });

  test('long numbers keep their digits, and their bounds', () => {
    const text = '{"id":12345678901234567891,"amounts":[0.12345678901234567891]}';
    expect(stringifyJson(readBy(z.object({ id: z.int(), amounts: z.array(z.number()) }), text).value)).toBe(text);
    expect(readBy(z.object({ id: z.number().max(1e18) }), text).fault).toBe(FAULT);
  });

  test('a refinement that throws is a fault', () => {
    const zod = z.object({ a: z.string().refine((text) => JSON.parse(text)) });
    expect(readBy(zod, '{"a": "x"}').problems).toEqual([expect.stringContaining('a refinement of the schema failed')]);
  });
});
