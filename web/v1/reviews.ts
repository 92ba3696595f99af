import { z } from 'zod';
import { readWaiting } from '../../client/review-queue.ts';
import { Decision, Draft, Position, Search } from '../review-requests.ts';
import { byPipeline, pipelinesIn } from './jobs.ts';
import { paging, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';

const ITEM = '/reviews/{job}/{position}';
const params = z.object({ position: Position });

export const reviewRoutes: Route[] = [
  route({
    name: 'listReviews',
    method: 'GET',
    path: '/reviews',
    role: 'review',
    summary: 'List the documents that wait for review in any job, oldest first',
    query: byPipeline,
    replies: [[200, schemas.WaitingPage, 'A page of them.']],
    handle: (call) => readWaiting(call.service.servers, { ...call.query, pipelines: pipelinesIn(call) }),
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
    handle: ({ job, params: { position }, body, caller }) => job.reviews.decide(position, { ...body, by: caller.name }),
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
