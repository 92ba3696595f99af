import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as zod3 } from 'zod/v3';
import { isZodSchema, toSchema } from '../../../shared/schema/to-schema.ts';

test('a Zod schema gives the model of the inline schema that says the same', () => {
  const source = z.strictObject({
    count: z.int().describe('of pages'),
    issued: z.iso.date(),
    sent: z.iso.datetime({ local: true }),
    state: z.enum(['a', 'b']).default('a'),
    note: z.string().nullish(),
    rates: z.record(z.enum(['low']), z.number()),
    code: z.string().regex(/^abc$/i),
  });
  expect(toSchema(source)).toEqual(
    toSchema({
      count: 'integer -- of pages',
      issued: 'date',
      sent: 'datetime',
      state: 'a | b?',
      'note?': 'string | null',
      rates: { low: 'number' },
      code: 'string',
    }),
  );
});

test('keeps constraints, and tells the model when only UTC will do', () => {
  expect(toSchema(z.string().min(2).regex(/^a/)).root.rules).toEqual({ minLength: 2, pattern: '^a' });
  expect(toSchema(z.iso.datetime().describe('Sent.')).root.description).toBe('Sent.\nIn UTC, ending in "Z".');
});

test('keeps recursion', () => {
  const part = z.object({
    get parts() {
      return z.array(part);
    },
  });
  const { root, definitions } = toSchema(part);
  expect(definitions[root.name].fields[0].shape).toEqual({ kind: 'list', item: root });
});

test('knows Zod by its shape', () => {
  expect([z.string(), mini.string(), { _zod: 'string' }, null].map(isZodSchema)).toEqual([true, true, false, false]);
});

test.each([
  [z.object({ lines: z.array(z.object({ at: z.date() })) }), /"lines\[\].at": z.date\(\).*z.iso.date\(\)/],
  [z.object({ a: z.string().transform(Number).optional() }), /"a": a transform/],
  [z.object({ a: z.bigint() }), /z.bigint/],
  [z.object({ a: z.string().refine(async () => true) }), /"a": a refinement is async/],
  [zod3.object({ a: zod3.string() }), /Use Zod 4/],
  [{ a: z.string() }, /Use z.object\(\)/],
])('refuses case %#', (source, message) => {
  expect(() => toSchema(source)).toThrow(message);
});
