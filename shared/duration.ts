import { z } from 'zod';

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const WRITTEN = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)?$/;
const EXPECTED = 'Expected a duration above zero, such as 500ms, 30s, 5m, 24h or 7d, or a number of seconds';

/** A length of time as users write it, to whole milliseconds. A bare number counts seconds. */
export const duration = z.union([z.string(), z.number()], { error: EXPECTED }).transform((written, context) => {
  const [, amount, unit = 's'] = WRITTEN.exec(String(written)) ?? [];
  const milliseconds = Math.round(Number(amount) * Number(MILLISECONDS[unit]));
  if (Number.isSafeInteger(milliseconds) && milliseconds > 0) return milliseconds;
  context.addIssue({ code: 'custom', message: EXPECTED });
  return z.NEVER;
});
