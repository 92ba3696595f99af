import { didYouMean } from '../../shared/suggest.ts';
import type { Servers } from '../servers.ts';
import type { OpenOptions, WatchOptions } from '../service/options.ts';
import type { ContinueOptions } from './continue.ts';
import type { StartOptions } from './launch.ts';
import type { WaitOptions } from './status.ts';

const TYPES: Record<keyof (StartOptions & ContinueOptions & WaitOptions & OpenOptions & WatchOptions), string[]> = {
  jobId: ['string'],
  batch: ['boolean'],
  onlyNew: ['boolean'],
  overwrite: ['boolean'],
  cache: ['boolean'],
  budget: ['number'],
  budgetPer: ['string'],
  maxBacklog: ['number'],
  maxBytes: ['number'],
  settleMs: ['number'],
  detach: ['boolean'],
  by: ['string'],
  pause: ['boolean'],
  from: ['string', 'number'],
  latest: ['boolean'],
  failed: ['boolean'],
  pipeline: ['string', 'object'],
  onProgress: ['function'],
  signal: ['object'],
};

/** JavaScript has no compiler to find a misspelt `budget`. */
export function noticeStrayOptions({ options: { onNotice } }: Servers, options: object): void {
  const known = new Map(Object.entries(TYPES));
  for (const [name, value] of Object.entries(options)) {
    const types = known.get(name);
    if (!types) onNotice(`There is no option "${name}", so it is ignored.${didYouMean(name, [...known.keys()])}`);
    else if (value !== undefined && !types.includes(typeof value)) {
      onNotice(`The option "${name}" should be of type ${types.join(' or ')}, not ${typeof value}.`);
    }
  }
}
