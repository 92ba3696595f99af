import type { Span } from '../consensus/types.ts';

/** A place where a value stands in the document. */
export interface Spot extends Span {
  /**
   * `telling`: a wrong value would hardly be found so. `common`: it may be there by chance, as a small number is.
   * `doubtful`: it is part of something else, as in `Item 1.` or `10b5-1`.
   */
  strength: 'telling' | 'common' | 'doubtful';
}

/** Where a value stands in the document, in order, and how well it matches there. */
export interface Occurrences {
  /** `quoted`: but for case and line breaks. `respelled`: the same value, written otherwise. `near`: almost the same. */
  match: 'exact' | 'quoted' | 'respelled' | 'near' | 'none';
  spots: Spot[];
  /** Of a positive number that also stands as a negative one, as a statement shows an expense: the places of both. */
  eitherSign?: Spot[];
}

export const NOT_FOUND: Occurrences = { match: 'none', spots: [] };
