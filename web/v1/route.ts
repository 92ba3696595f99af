import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { PipelineDocuments } from '../../client/documents/pipeline-documents.ts';
import type { Job } from '../../client/job.ts';
import type { Backend } from '../../client/service/backend.ts';
import type { Caller, Role } from '../../shared/access.ts';
import { PAGE_SIZES } from '../../shared/page.ts';

/** A request whose token has the route's role, and may use the pipeline or the job in its path. */
export interface Call<Params = unknown, Query = unknown, Body = unknown> {
  params: Params;
  query: Query;
  body: Body;
  caller: Caller;
  /** The caller's name. */
  by: string;
  backend: Backend;
  /** Where the path has `{pipeline}`. */
  pipeline: string;
  documents: PipelineDocuments;
  /** Where the path has `{job}`. */
  job: Job;
  /** Aborts when the caller has gone, or the server stops. */
  signal: AbortSignal;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** All that is known of a route. Its requests are checked by this, and the OpenAPI document is made from it. */
export interface Route<Params = unknown, Query = unknown, Body = unknown> {
  /** Its `operationId`. */
  name: string;
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Under `/v1`. */
  path: string;
  role: Role;
  summary: string;
  /** Those besides `pipeline` and `job`. */
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  /** A file is left for the handler to read. */
  body?: z.ZodType<Body> | 'file';
  /** By status: the schema of JSON, another media type, or null for no content. The first is the usual one. */
  replies: [status: number, content: z.ZodType | string | null, description: string][];
  handle(call: Call<Params, Query, Body>): Promise<unknown>;
}

export function route<Params, Query, Body>(definition: Route<Params, Query, Body>): Route {
  return definition;
}

export const DOCUMENTS = '/pipelines/{pipeline}/documents';
export const ofDocument = z.object({ id: z.string().describe('Percent-encoded, its slashes too.') });

export const flag = z.enum(['true', 'false']).transform((text) => text === 'true');

export const paging = z.strictObject({
  after: z.string().max(2000).optional().describe('The `next` of the page before.'),
  limit: z.coerce.number().int().min(1).max(PAGE_SIZES.largest).optional().describe(`Default: ${PAGE_SIZES.usual}.`),
});

export const byPipeline = paging.extend({ pipeline: z.string().optional() });

/** Those that the caller may use, or the one of them that the query names. */
export async function pipelinesIn({ backend, caller, query }: Call<unknown, { pipeline?: string }>): Promise<string[]> {
  return (await backend.pipelinesOf(caller)).filter((name) => (query.pipeline ?? name) === name);
}
