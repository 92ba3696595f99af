import { z } from 'zod';
import type { Sql } from '../../db/database.ts';
import { findByInput, listInputKeys } from '../../db/forget.ts';
import type { Attribution } from '../../shared/access.ts';
import { TercetError } from '../../shared/errors.ts';
import { someOf } from '../../shared/lists.ts';
import { didYouMean } from '../../shared/suggest.ts';

export interface ForgetOptions extends Attribution {
  /** Also takes the documents that have all these values among their other keys or columns, as in `{ supplier: 'S1' }`. */
  where?: Record<string, string | number | boolean>;
  /** Deletes their stored rows too, but for those that others use. */
  rows?: boolean;
  /** Only tells what would go. */
  dryRun?: boolean;
}

const MOST_NAMED = 5;

const forgetOptions = z.strictObject({
  where: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()], 'Expected a value to look for'))
    .optional(),
  rows: z.boolean().optional(),
  dryRun: z.boolean().optional(),
  by: z.string().optional(),
});

/** Nothing can undo a forget, so a misspelt `dryRun` or a value that is missing must not be passed over. */
export function checkForgetOptions(ids: readonly string[], options: ForgetOptions): void {
  const { error } = forgetOptions.safeParse(options);
  if (error)
    throw new TercetError('usage', `Nothing was forgotten, since the options are wrong.\n${z.prettifyError(error)}`);
  if (ids.length === 0 && Object.keys(options.where ?? {}).length === 0) {
    throw new TercetError('usage', 'Name the documents to forget, by their ids or with --where input.KEY=VALUE.');
  }
}

/** @param named are forgotten in any case. */
export async function idsWhere(
  sql: Sql,
  pipeline: string,
  where: ForgetOptions['where'] = {},
  named: string[] = [],
): Promise<string[]> {
  const wanted = Object.entries(where).map(([key, value]) => [key, String(value)] as const);
  if (wanted.length === 0) return [];
  const found = await findByInput(sql, pipeline, Object.fromEntries(wanted));
  if (found.length === 0) {
    const keys = await listInputKeys(sql, pipeline);
    const [unknown] = wanted.find(([key]) => !keys.includes(key)) ?? [];
    if (unknown !== undefined)
      throw new TercetError(
        'usage',
        `No document of ${pipeline} has the key "${unknown}".${didYouMean(unknown, keys)}`,
      );
  }
  const mixed = found.flatMap(({ id, hadOtherValues }) => (hadOtherValues && !named.includes(id) ? id : []));
  if (mixed.length === 0) return found.map(({ id }) => id);
  throw new TercetError(
    'usage',
    `Nothing was forgotten. Other versions of these documents have other values there, and may be somebody else's: ${someOf(mixed, MOST_NAMED)}. Name their ids too, to forget all their versions.`,
  );
}
