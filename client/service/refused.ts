import { TercetError } from '../../shared/errors.ts';

/** A document was not taken. After `backlog` and `conflict`, the same one may be taken later. */
export class Refused extends TercetError {
  constructor(
    readonly reason: 'too-large' | 'backlog' | 'conflict',
    message: string,
  ) {
    super('usage', message);
  }
}
