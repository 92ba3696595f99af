import { TercetError } from '../../shared/errors.ts';
import type { Description } from '../description.ts';
import { customAdapter } from './adapter.ts';
import { customBatches } from './batches.ts';
import type { CustomProvider } from './types.ts';

/** Of an export of the user's. */
export const custom: Description = {
  abilities: () => ({}),

  open(endpoint) {
    if (typeof endpoint.custom !== 'function') {
      throw new TercetError(
        'usage',
        `Provider ${endpoint.settings.provider} must be a function from a request to the reply's text.`,
      );
    }
    const exported = endpoint.custom as CustomProvider;
    const adapter = customAdapter(endpoint, exported);
    return { adapter, batches: exported.batches && customBatches(endpoint, adapter, exported.batches) };
  },
};
