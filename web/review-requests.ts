import { z } from 'zod';
import { LONGEST_DELAY_MS } from '../client/reviews/decide.ts';
import type { Json } from '../shared/json/json.ts';
import type { RowPick } from '../shared/matching/types.ts';

export const Key = z.string().max(200);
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
  key: Key.optional().describe(
    'Any text of yours. With it, the same decision can be sent again, and succeeds if it has been taken.',
  ),
  delayMs: z
    .int()
    .min(0)
    .max(LONGEST_DELAY_MS)
    .optional()
    .describe('It is checked and saved at once, and can be undone for so long.'),
});
export const SavedDraft = z.strictObject({
  key: Key.describe('The decision with this key ends the draft.'),
  base: z.custom<Json>((value) => value !== undefined).describe('The record that it began from.'),
  data: z.custom<Json>((value) => value !== undefined),
  picks: Draft.shape.picks,
  note: z.string().optional(),
  typing: z
    .strictObject({ pointer: z.string(), text: z.string() })
    .optional()
    .describe('Text that is still in its box.'),
});
