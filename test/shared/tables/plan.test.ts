import fc from 'fast-check';
import { z } from 'zod';
import { listOf, toSchema } from '../../../shared/schema/to-schema.ts';
import { columnName } from '../../../shared/tables/names.ts';
import { planTables } from '../../../shared/tables/plan.ts';

function layout(schema, table = 't') {
  return Object.fromEntries(
    planTables(schema, table).map(({ name, columns }) => [name, columns.map((c) => `${c.name} ${c.type}`)]),
  );
}

describe('planTables', () => {
  test('flattens objects, and gives each list of objects a table below its parent', () => {
    const schema = toSchema({
      vendor: { taxId: 'string', sites: [{ opened: 'date', visits: [{ at: 'datetime' }] }] },
      tags: 'string[]',
    });
    expect(layout(schema, 'My Invoice')).toEqual({
      my_invoice: ['vendor_tax_id text', 'tags text[]'],
      my_invoice_vendor_sites: ['opened date'],
      my_invoice_vendor_sites_visits: ['at timestamptz'],
    });
    expect(planTables(schema, 't').map(({ parent }) => parent)).toEqual([undefined, 't', 't_vendor_sites']);
  });

  test.each([
    ['text', z.enum(['a', 'b'])],
    ['bigint', z.literal([1, 2])],
    ['numeric', z.literal([1, 2.5])],
    ['boolean', z.literal(true)],
    ['jsonb', z.literal(['a', 1])],
    ['bigint[]', z.array(z.int().nullable())],
    ['jsonb', z.array(z.array(z.object({ a: z.string() })))],
    ['jsonb', z.record(z.string(), z.number())],
    ['jsonb', z.union([z.string(), z.number()])],
    ['jsonb', z.looseObject({})],
    ['jsonb', z.unknown()],
  ])('chooses %s (%#)', (type, field) => {
    expect(layout(toSchema(z.object({ field })))).toEqual({ t: [`field ${type}`] });
  });

  test('lays out a shape that contains itself once', () => {
    const Person = z.object({
      name: z.string(),
      get reports() {
        return z.array(Person);
      },
    });
    const person = ['name text', 'reports jsonb'];
    expect(layout(toSchema(Person))).toEqual({ t: person });
    expect(layout(listOf(toSchema(Person)))).toEqual({ t: person });
    expect(layout(toSchema(z.object({ staff: z.array(Person) })))).toEqual({ t: [], t_staff: person });
  });

  test('gives a root that is no object one column', () => {
    expect(layout(toSchema(z.array(z.string())))).toEqual({ t: ['value text[]'] });
  });

  test.each([
    [{ taxId: 'string', tax: { id: 'string' } }, '"taxId" and "tax.id" would both be stored as tax_id, a column of t'],
    [{ a: [{ b: [{ x: 'string' }] }], aB: [{ x: 'string' }] }, '"a.b" and "aB" would both be stored as t_a_b, a table'],
    [Object.fromEntries(Array.from({ length: 1597 }, (_, n) => [`f${n}`, 'string'])), 'would have 1597 fields'],
  ])('refuses what Postgres cannot hold (%#)', (source, message) => {
    expect(() => planTables(toSchema(source), 't')).toThrow(
      expect.objectContaining({ kind: 'usage', message: expect.stringContaining(message) }),
    );
  });
});

describe('columnName', () => {
  test.each([
    ['taxID', 'tax_id'],
    ['HTTPStatus', 'http_status'],
    ['imageURLs', 'image_urls'],
    ['address2Line', 'address2_line'],
    ['Größe (cm)', 'größe_cm'],
    ['номерСчёта', 'номер_счёта'],
    ['कुल राशि', 'कुल_राशि'],
    ['_id', 'id'],
    ['%', '%'],
    ['', 'field'],
    ['xmin', 'xmin_'],
  ])('%s is %s', (key, name) => {
    expect(columnName([key])).toBe(name);
  });

  test('keeps long names apart', () => {
    const [first, second] = ['a', 'b'].map((end) => columnName(['é'.repeat(40), end]));
    expect(first).toMatch(/^é{27}_[0-9a-f]{8}$/);
    expect(second).not.toBe(first);
  });

  test('is always a name that Postgres keeps whole and tercet does not use', () => {
    const paths = fc.array(fc.string({ unit: 'binary', maxLength: 40 }), { maxLength: 4 });
    fc.assert(
      fc.property(paths, (path) => {
        const name = columnName(path);
        expect(name).toMatch(/^[^_\p{C}]\P{C}*$/u);
        expect(Buffer.byteLength(name)).toBeLessThanOrEqual(63);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
