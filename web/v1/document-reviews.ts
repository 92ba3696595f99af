import { SavedDraft } from '../review-requests.ts';
import { DOCUMENTS, ofDocument as params, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';

const DOCUMENT = `${DOCUMENTS}/{id}`;

export const documentReviewRoutes: Route[] = [
  route({
    name: 'viewDocument',
    method: 'GET',
    path: `${DOCUMENT}/view`,
    role: 'review',
    summary: 'Read a document as the page shows it: the record that waits or else its result, its pages and your draft',
    params,
    replies: [[200, schemas.DocumentView, 'Without its text.']],
    handle: ({ documents, params: { id }, by }) => documents.reviews.view(id, { by }),
  }),
  route({
    name: 'getReading',
    method: 'GET',
    path: `${DOCUMENT}/reading`,
    role: 'review',
    summary: "Read a document's text, and where its pages and words are",
    params,
    replies: [[200, schemas.Reading, 'Empty once it is pruned or erased.']],
    handle: ({ documents, params: { id } }) => documents.reviews.reading(id),
  }),
  route({
    name: 'reopenDocument',
    method: 'POST',
    path: `${DOCUMENT}/reopen`,
    role: 'review',
    summary: 'Hold a finished document for review again. An approval then updates its rows in place',
    params,
    replies: [[200, schemas.Reopened, 'Where it waits.']],
    async handle({ backend, documents, params: { id }, by }) {
      const reopened = await documents.reviews.reopen(id, { by });
      await backend.onGoingOn?.([reopened.job]);
      return reopened;
    },
  }),
  route({
    name: 'listDrafts',
    method: 'GET',
    path: '/pipelines/{pipeline}/drafts',
    role: 'review',
    summary: 'List the documents of which you have a draft',
    replies: [[200, schemas.Drafts, 'The newest 1,000.']],
    handle: ({ documents, by }) => documents.reviews.drafts({ by }),
  }),
  route({
    name: 'saveDraft',
    method: 'PUT',
    path: `${DOCUMENT}/draft`,
    role: 'review',
    summary: 'Keep your edits of a document until you decide',
    params,
    body: SavedDraft,
    replies: [[204, null, 'It replaces your last one.']],
    handle: ({ documents, params: { id }, body, by }) => documents.reviews.saveDraft(id, body, { by }),
  }),
  route({
    name: 'dropDraft',
    method: 'DELETE',
    path: `${DOCUMENT}/draft`,
    role: 'review',
    summary: 'Discard your draft',
    params,
    replies: [[204, null, 'You have none any more.']],
    handle: ({ documents, params: { id }, by }) => documents.reviews.dropDraft(id, { by }),
  }),
];
