import type { QueuePage, ReviewDecision, ReviewItem } from '../shared/review/types.ts';
import type { Servers } from './servers.ts';

export { type QueuePage, type ReviewDecision, ReviewError, type ReviewItem } from '../shared/review/types.ts';

/** The documents of a job that wait for a person. */
export declare class Reviews {
  constructor(servers: Servers, job: string);
  /** Least sure first. */
  queue(options?: { after?: string; limit?: number }): Promise<QueuePage>;
  /** Throws a stale `ReviewError` if the document does not wait. */
  item(position: number): Promise<ReviewItem>;
  /** Throws a `ReviewError` for a stale or an invalid decision. */
  decide(position: number, decision: ReviewDecision): Promise<void>;
}
