// The routes of the first release's page, which programs may use. Today's page is a client of /v1.

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Job } from '../client/job.ts';
import { listRecords } from '../client/jobs/view.ts';
import type { Backend } from '../client/service/backend.ts';
import type { Caller } from '../shared/access.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { ReviewError } from '../shared/review/types.ts';
import { checked, HttpError, readJson, statusOfFramework } from './http.ts';
import { Decision, Draft, Position, Search } from './review-requests.ts';
import { admit, type Identify } from './v1/mount.ts';
import { problemOf } from './v1/problem.ts';

const MOST_JOBS = 200;
const MOST_FAILURES = 100;
const QUEUE_PAGE = 200;
const FOR_REVIEWERS = /^GET |^POST \/api\/(matches|search|decide)$/;

const Resumption = z.strictObject({ budget: z.number().positive().optional() });

type Route = (request: { query: URLSearchParams; body: Json; caller: Caller }) => Promise<unknown>;

export function mountReleasedRoutes(app: FastifyInstance, backend: Backend, identify: Identify): void {
  for (const [name, route] of Object.entries(routesOf(backend))) {
    const [method = '', url = ''] = name.split(' ');
    app.route({
      method,
      url,
      async handler(request, reply) {
        const caller = await admit(identify, request, FOR_REVIEWERS.test(name) ? 'review' : 'admin');
        const query = new URL(request.url, 'http://localhost').searchParams;
        const answer = await route({ query, body: await readJson(request.raw), caller });
        return reply.type('application/json').send(stringifyJson(answer ?? null));
      },
    });
  }
}

/** As these routes refuse. */
export function refusalOf(error: unknown): [status: number, body: object] {
  const message = messageOf(error);
  if (error instanceof ReviewError) {
    return [error.reason === 'stale' ? 409 : 422, { message, reason: error.reason, problems: error.problems }];
  }
  if (error instanceof HttpError) return [error.status, { message }];
  if (error instanceof TercetError && error.kind === 'usage') return [400, { message }];
  return [statusOfFramework(error) ?? 500, { message: problemOf(error).detail }];
}

/** By method and path. All but the list take a `job` in their query. */
function routesOf(backend: Backend): Record<string, Route> {
  const forJob =
    (route: (job: Job, request: Parameters<Route>[0]) => Promise<unknown>): Route =>
    async (request) =>
      route(await backend.job(request.caller, checked(z.string(), request.query.get('job'), 'job')), request);
  const positionIn = (query: URLSearchParams): number =>
    checked(Position, query.get('position') ?? undefined, 'position');
  const changingJob: typeof forJob = (route) =>
    forJob(async (job, request) => {
      await backend.beforeChange?.(job.id);
      return route(job, request);
    });
  const goOn = async ({ id }: Job, others: string[] = []): Promise<{ id: string }> => {
    await backend.onGoingOn?.([id, ...others]);
    return { id };
  };

  return {
    'GET /api/jobs': async ({ caller }) =>
      listRecords(backend.servers, MOST_JOBS, { pipelines: await backend.pipelinesOf(caller) }),
    'GET /api/job': forJob(async (job) => {
      const status = await job.status();
      return { ...status, trouble: status.reason?.kind === 'code' ? status.reason.message : null };
    }),
    'GET /api/failures': forJob(firstFailures),
    'GET /api/queue': forJob(({ reviews }, { query }) =>
      reviews.queue({ after: query.get('after') ?? undefined, limit: QUEUE_PAGE }),
    ),
    'GET /api/item': forJob(({ reviews }, { query }) => reviews.item(positionIn(query))),
    'POST /api/matches': forJob(({ reviews }, { query, body }) =>
      reviews.matches(positionIn(query), checked(Draft, body, 'draft')),
    ),
    'POST /api/search': forJob(({ reviews }, request) => {
      const { pointer, query, ...draft } = checked(Search, request.body, 'search');
      return reviews.search(positionIn(request.query), pointer, query, draft);
    }),
    'POST /api/decide': changingJob(async (job, { query, body, caller }) => {
      const decision = { ...checked(Decision, body, 'decision'), by: caller.name };
      return goOn(job, await job.reviews.decideAndTell(positionIn(query), decision));
    }),
    'POST /api/pause': changingJob((job, { caller }) => job.pause({ by: caller.name })),
    'POST /api/cancel': changingJob((job, { caller }) => job.cancel({ by: caller.name })),
    'POST /api/resume': changingJob(async (job, { body, caller }) => {
      await job.resume({ ...checked(Resumption, body, 'budget'), by: caller.name });
      return goOn(job);
    }),
    'POST /api/retry-failed': changingJob(async (job, { caller }) =>
      goOn(await job.continue({ failed: true, latest: true, by: caller.name })),
    ),
  };
}

async function firstFailures(job: Job): Promise<Pick<Result, 'id' | 'error'>[]> {
  const failures: Pick<Result, 'id' | 'error'>[] = [];
  for await (const { id, error } of job.results({ failed: true })) {
    if (failures.push({ id, error }) === MOST_FAILURES) break;
  }
  return failures;
}
