import { z } from 'zod';
import { readActions } from '../../client/actions.ts';
import { Aliases } from '../../client/aliases.ts';
import { DELIVERY_STATUSES, Deliveries } from '../../client/deliveries.ts';
import { byPipeline, type Call, paging, pipelinesIn, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';

const PIPELINE = '/pipelines/{pipeline}';

const deliveriesOf = ({ backend, pipeline: name }: Call): Deliveries => new Deliveries(backend.servers, { name });
const aliasesOf = ({ backend, pipeline: name }: Call): Aliases => new Aliases(backend.servers, { name });

export const operationRoutes: Route[] = [
  route({
    name: 'getCaller',
    method: 'GET',
    path: '/me',
    role: 'submit',
    summary: "Read the token's name, its role and its pipelines",
    replies: [[200, schemas.Caller, 'The token.']],
    handle: async ({ caller, backend }) => ({ ...caller, pipelines: await backend.pipelinesOf(caller) }),
  }),
  route({
    name: 'listAliases',
    method: 'GET',
    path: `${PIPELINE}/aliases`,
    role: 'review',
    summary: 'List the spellings that the match steps remember',
    query: paging,
    replies: [[200, schemas.AliasPage, 'A page of them.']],
    handle: (call) => aliasesOf(call).page(call.query),
  }),
  route({
    name: 'removeAlias',
    method: 'DELETE',
    path: `${PIPELINE}/aliases/{alias}`,
    role: 'review',
    summary: 'Have a spelling asked about again',
    params: z.object({ alias: z.coerce.number().int() }),
    replies: [[204, null, 'It is removed.']],
    handle: (call) => aliasesOf(call).remove([call.params.alias], { by: call.by }),
  }),
  route({
    name: 'listDeliveries',
    method: 'GET',
    path: `${PIPELINE}/deliveries`,
    role: 'admin',
    summary: 'List webhooks, oldest first',
    query: paging.extend({ status: z.enum(DELIVERY_STATUSES).optional() }),
    replies: [[200, schemas.DeliveryPage, 'A page of them.']],
    handle: (call) => deliveriesOf(call).list(call.query),
  }),
  route({
    name: 'retryDeliveries',
    method: 'POST',
    path: `${PIPELINE}/deliveries/retry`,
    role: 'admin',
    summary: 'Send webhooks again',
    body: z.strictObject({
      ids: z.array(z.string().regex(/^\w+$/)).optional().describe('Default: all that have not got through.'),
    }),
    replies: [[202, schemas.Retried, 'Workers will send them.']],
    handle: async (call) => ({ count: await deliveriesOf(call).retry({ ...call.body, by: call.by }) }),
  }),
  route({
    name: 'listActions',
    method: 'GET',
    path: '/audit',
    role: 'admin',
    summary: 'List who has controlled jobs and forgotten documents, newest first',
    query: byPipeline,
    replies: [[200, schemas.ActionPage, 'A page of them.']],
    handle: async (call) => readActions(call.backend.servers, { ...call.query, pipelines: await pipelinesIn(call) }),
  }),
];
