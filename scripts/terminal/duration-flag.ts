import { duration } from '../../shared/duration.ts';
import { TercetError } from '../../shared/errors.ts';

/** In milliseconds. The unit is required: whoever prunes what is older than "30" does not mean seconds. */
export function durationFlag(flag: string, text: string): number {
  const { data } = duration.safeParse(text);
  if (data && /\D$/.test(text)) return data;
  throw new TercetError('usage', `${flag} takes a duration above zero with its unit, such as 45s, 12h or 30d.`);
}
