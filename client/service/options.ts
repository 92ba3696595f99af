import type { StartOptions } from '../jobs/launch.ts';
import type { WaitOptions } from '../jobs/status.ts';

export interface OpenOptions extends Omit<StartOptions, 'onlyNew'> {
  /** New documents are refused while so many are still to do. Default: 10,000, and in batch 1,000,000. */
  maxBacklog?: number;
  /** The size of the largest document. Default, and at most: 200 MB. */
  maxBytes?: number;
}

export interface WatchOptions extends Omit<OpenOptions, 'maxBytes'>, WaitOptions {
  /** How long a file must have stayed as it is. Default: 2000. */
  settleMs?: number;
  /** Only takes the files in, and leaves the work to workers. */
  detach?: boolean;
}
