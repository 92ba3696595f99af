import { z } from 'zod';
import { readWaiting, summarizeQueues } from '../../client/reviews/queue.ts';
import { QUEUE_ORDERS } from '../../shared/review/types.ts';
import { Decision, Draft, Key, Position, Search } from '../review-requests.ts';
import { byPipeline, paging, pipelinesIn, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';

const ITEM = '/reviews/{job}/{position}';
const params = z.object({ position: Position });

const holder = Key.optional().describe(
  "Tells one token's browser tabs or programs apart. Each has one claim at a time.",
);

export const reviewRoutes: Route[] = [
  route({
    name: 'listQueues',
    method: 'GET',
    path: '/queues',
    role: 'review',
    summary: 'Count the documents that wait in each pipeline',
    replies: [[200, schemas.Queues, 'One for each pipeline that the token may use.']],
    handle: async ({ backend, caller }) => summarizeQueues(backend.servers, await backend.pipelinesOf(caller)),
  }),
  route({
    name: 'listReviews',
    method: 'GET',
    path: '/reviews',
    role: 'review',
    summary: 'List the documents that wait for review in any job',
    query: byPipeline.extend({
      order: z.enum(QUEUE_ORDERS).optional().describe('Default: oldest.'),
      job: z.string().optional(),
      step: z.string().optional().describe('The one that holds them.'),
      search: z.string().max(1000).optional().describe('A part of their id, file name, text or reasons.'),
    }),
    replies: [[200, schemas.WaitingPage, 'A page of them.']],
    handle: async (call) => readWaiting(call.backend.servers, { ...call.query, pipelines: await pipelinesIn(call) }),
  }),
  route({
    name: 'listJobReviews',
    method: 'GET',
    path: '/reviews/{job}',
    role: 'review',
    summary: 'List the documents that wait in one job, least sure first',
    query: paging,
    replies: [[200, schemas.QueuePage, 'A page of them.']],
    handle: ({ job, query }) => job.reviews.queue(query),
  }),
  route({
    name: 'getReview',
    method: 'GET',
    path: ITEM,
    role: 'review',
    summary: 'Read a waiting document, with all that a reviewer needs',
    params,
    replies: [[200, schemas.ReviewItem, 'The document.']],
    handle: ({ job, params: { position } }) => job.reviews.item(position),
  }),
  route({
    name: 'decide',
    method: 'POST',
    path: ITEM,
    role: 'review',
    summary: 'Approve, correct or reject a waiting document',
    params,
    body: Decision,
    replies: [[204, null, 'The decision is saved, and the document goes on.']],
    async handle({ backend, job, params: { position }, body, by }) {
      if (!body.delayMs) await backend.beforeChange?.(job.id);
      const jobs = await job.reviews.decideAndTell(position, { ...body, by });
      await backend.onGoingOn?.(jobs);
    },
  }),
  route({
    name: 'undoDecision',
    method: 'DELETE',
    path: `${ITEM}/decision`,
    role: 'review',
    summary: 'Take back your decision while its delay lasts',
    params,
    query: z.strictObject({ key: Key.optional() }),
    replies: [[204, null, 'The document waits as before.']],
    handle: ({ job, params: { position }, query, by }) => job.reviews.undo(position, { ...query, by }),
  }),
  route({
    name: 'claimReview',
    method: 'PUT',
    path: `${ITEM}/claim`,
    role: 'review',
    summary: 'Show others for two minutes that you have a document open',
    params,
    body: z.strictObject({ holder, takeOver: z.boolean().optional().describe("Also over another's claim.") }),
    replies: [[200, schemas.Claim, "The claim that stands, which may be another's."]],
    handle: ({ job, params: { position }, body, by }) => job.reviews.claim(position, { ...body, by }),
  }),
  route({
    name: 'leaveReview',
    method: 'DELETE',
    path: `${ITEM}/claim`,
    role: 'review',
    summary: 'Give up your claim',
    params,
    query: z.strictObject({ holder }),
    replies: [[204, null, 'You have none any more.']],
    handle: ({ job, params: { position }, query, by }) => job.reviews.leave(position, { ...query, by }),
  }),
  route({
    name: 'previewMatches',
    method: 'POST',
    path: `${ITEM}/matches`,
    role: 'review',
    summary: 'See what the matches would be with some corrections and picks. It saves nothing',
    params,
    body: Draft,
    replies: [[200, schemas.Matches, 'By JSON Pointer.']],
    handle: ({ job, params: { position }, body }) => job.reviews.matches(position, body),
  }),
  route({
    name: 'searchRows',
    method: 'POST',
    path: `${ITEM}/search`,
    role: 'review',
    summary: 'Search the table that a field is matched against',
    params,
    body: Search,
    replies: [[200, schemas.Candidates, 'Up to 20 rows.']],
    handle: ({ job, params: { position }, body: { pointer, query, ...draft } }) =>
      job.reviews.search(position, pointer, query, draft),
  }),
];
