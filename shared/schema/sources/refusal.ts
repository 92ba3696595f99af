import { TercetError } from '../../errors.ts';
import { clip } from '../problems.ts';

const MAX_LEVELS = 40;
const MAX_SHAPES = 50_000;

/** Where a shape stands in the record: field names, and `[]` for the items of a list. */
export type Place = readonly string[];

export function refusal(place: Place, reason: string): TercetError {
  const field = clip(place.join('.').replaceAll('.[]', '[]'), 200);
  return new TercetError('usage', `${field ? `Schema field "${field}"` : 'Schema'}: ${reason}`);
}

/** To be called for each shape that is made. A few references can stand for billions of them. */
export function sizeGuard(): (place: Place, levels?: number) => void {
  let shapes = 0;
  return (place, levels = place.length) => {
    if (levels > MAX_LEVELS) throw refusal(place, `it is nested more than ${MAX_LEVELS} levels deep. Flatten it.`);
    if (++shapes > MAX_SHAPES) throw refusal([], `it has more than ${MAX_SHAPES} parts. Split it over several steps.`);
  };
}
