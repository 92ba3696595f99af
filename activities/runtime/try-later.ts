import type { Fault } from '../../shared/extraction/call-record.ts';

/** Has Temporal run the activity again. Waiting this way holds no slot and adds nothing to the history. */
export class TryLater extends Error {
  /** @param obstacle what is wrong meanwhile, if anything is. */
  constructor(
    message: string,
    readonly milliseconds: number,
    readonly obstacle?: Fault,
  ) {
    super(message);
  }
}

/** For work that this attempt must leave to the next, which may be another worker's. */
export function handedBack(why: string, milliseconds = 1): TryLater {
  return new TryLater(`${why} The next attempt goes on from what the tables hold.`, milliseconds);
}
