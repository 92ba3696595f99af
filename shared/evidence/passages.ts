import type { Span } from '../consensus/types.ts';
import type { Json } from '../json/json.ts';
import type { Evidence } from './evidence.ts';

/** In characters, on either side of a value. */
const AROUND = 160;
const PLACES_OF_A_VALUE = 2;
export const GAP = '\n[…]\n';

/** Where some values stand. Of one that stands in many places, those nearest to `near`. */
export function placesOf(evidence: Evidence, values: Json[], near = 0): Span[] {
  return values.flatMap((value) =>
    evidence
      .find(value)
      .spots.filter(({ strength }) => strength !== 'doubtful')
      .sort((one, other) => Math.abs(one.start - near) - Math.abs(other.start - near))
      .slice(0, PLACES_OF_A_VALUE),
  );
}

/** The text around some places, in its own order. Passages that touch become one. */
export function passagesAround(text: string, places: Span[]): string {
  const joined: Span[] = [];
  for (const place of places.toSorted((one, other) => one.start - other.start)) {
    const [start, end] = [Math.max(0, place.start - AROUND), Math.min(place.end, place.start + AROUND) + AROUND];
    const last = joined.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined.map(({ start, end }) => text.slice(start, end).toWellFormed()).join(GAP);
}
