import type { Dialect } from '../dialect.ts';
import { ApiError, newId } from '../http.ts';
import { openai } from './dialect.ts';

/** Its deployments, each of gpt-5.4. That of the type for batches answers no live call. */
export const DEPLOYMENTS = { live: 'invoices', batch: 'invoices-in-bulk' };

export const azure: Dialect = {
  ...openai,
  provider: 'azure',
  read(body, context) {
    if (body.model !== DEPLOYMENTS[context.inBatch ? 'batch' : 'live']) {
      throw new ApiError(404, 'The API deployment for this resource does not exist.', { code: 'DeploymentNotFound' });
    }
    return { ...openai.read({ ...body, model: 'gpt-5.4' }, context), model: body.model };
  },
  completion: (prompt, completion) => ({
    ...openai.completion({ ...prompt, model: 'gpt-5.4' }, completion),
    prompt_filter_results: [],
  }),
  headers: () => ({ 'apim-request-id': newId('') }),
};
