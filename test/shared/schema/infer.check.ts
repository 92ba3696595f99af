// Compiled by infer.test.ts: a wrong type is a compile error.
import type { EntitySchema } from 'typeorm';
import type { z } from 'zod';
import type { Json } from '../../../shared/json/json.ts';
import type { RecordOf } from '../../../shared/schema/infer.ts';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function recordOf<const Source>(source: Source): RecordOf<Source>;

declare class Vendor {
  name: string;
}

const invoice = recordOf({
  type: 'draft | sent',
  total: 'Number -- paid in full?',
  note: 'string? -- as printed',
  tags: '(a | b)[]?',
  amount: 'number | string | null',
  'buyer? -- who pays': { born: 'date' },
  lines: [{ counts: 'integer[]', 'taxed?': 'boolean' }],
});

export const checks: [
  Same<
    typeof invoice,
    {
      type: 'draft' | 'sent';
      total: number;
      note?: string;
      tags?: ('a' | 'b')[];
      amount: number | string | null;
      buyer?: { born: string };
      lines: { counts: number[]; taxed?: boolean }[];
    }
  >,
  Same<RecordOf<z.ZodObject<{ a: z.ZodDefault<z.ZodString> }>>, { a: string }>,
  Same<RecordOf<{ type: 'object'; properties: { a: { type: 'string' } } }>, Json>,
  Same<RecordOf<{ type: string; properties: { a: { type: string } } }>, Json>,
  Same<RecordOf<'./invoice.schema.json'>, Json>,
  Same<RecordOf<Record<string, unknown>>, Json>,
  Same<RecordOf<unknown>, Json>,
  Same<RecordOf<typeof Vendor>, Json>,
  Same<RecordOf<EntitySchema<Vendor>>, Json>,
] = [true, true, true, true, true, true, true, true, true];
