import { z } from 'zod';
import type { Json } from '../shared/json/json.ts';
import type { RowPick } from '../shared/matching/types.ts';

export const Position = z.coerce.number().pipe(z.int32().nonnegative());
export const Draft = z.strictObject({
  data: z.custom<Json>().optional().describe('The whole corrected record.'),
  picks: z
    .record(z.string(), z.custom<RowPick>())
    .optional()
    .describe('By the JSON Pointer of a matched field: the key of its row, "create", or null for none.'),
});
export const Search = Draft.extend({ pointer: z.string(), query: z.string().max(1000) });
export const Decision = Draft.extend({
  version: z.int32().describe('As it came with the document.'),
  verdict: z.enum(['approve', 'reject']),
  note: z.string().optional(),
});
