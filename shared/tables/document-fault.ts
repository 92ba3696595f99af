import { messageOf } from '../errors.ts';

/** A fault in what a document holds, which no retry will mend. */
export class DocumentFault extends Error {
  constructor(place: string, cause: string) {
    super(`Cannot store ${place}: ${cause}.`);
  }
}

/** Runs the user's code, whose failure is the document's. */
export function runUserCode<Result>(place: string, code: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw codeFault(place, code, error);
  }
}

export function codeFault(place: string, code: string, error: unknown): DocumentFault {
  return new DocumentFault(place, `${code} failed (${messageOf(error)})`);
}
