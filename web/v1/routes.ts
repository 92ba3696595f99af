import { documentReviewRoutes } from './document-reviews.ts';
import { documentRoutes } from './documents.ts';
import { jobRoutes } from './jobs.ts';
import { operationRoutes } from './operation.ts';
import { reviewRoutes } from './reviews.ts';
import type { Route } from './route.ts';

/** By the tag that they have in the OpenAPI document. */
export const ROUTES: Record<string, Route[]> = {
  documents: documentRoutes,
  reviews: [...reviewRoutes, ...documentReviewRoutes],
  jobs: jobRoutes,
  operation: operationRoutes,
};
