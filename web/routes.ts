import { z } from 'zod';
import type { Job } from '../client/job.ts';
import { listRecords } from '../client/jobs/view.ts';
import type { Servers } from '../client/servers.ts';
import type { Attribution, Role } from '../shared/access.ts';
import type { JobRecord } from '../shared/jobs/job.ts';
import type { Json } from '../shared/json/json.ts';
import type { FailedDocument, JobDetails, JobSummary } from './api.ts';
import { checked } from './http.ts';
import { Decision, Draft, Position, Search } from './review-requests.ts';

const MOST_JOBS = 200;
const MOST_FAILURES = 100;
const QUEUE_PAGE = 200;

const Resumption = z.strictObject({ budget: z.number().positive().optional() });

/** Whoever uses the page. */
export interface Visitor extends Attribution {
  /** Default: all. */
  pipelines?: string[];
  job(id: string): Job | Promise<Job>;
}

type Route = (request: { query: URLSearchParams; body: Json; visitor: Visitor }) => Promise<unknown>;

/** Tell whoever runs the page what its users do with jobs. */
export interface JobHooks {
  beforeChange(job: string): Promise<void>;
  /** The job has been resumed, started or given a decision. */
  onGoingOn(job: string): Promise<void>;
}

/** What a token needs for one of these routes. */
export function roleFor(route: string): Role {
  return /^GET |^POST \/api\/(matches|search|decide)$/.test(route) ? 'review' : 'admin';
}

/** The page's own routes, by method and path. All but the list take a `job` in their query. */
export function createRoutes(servers: Servers, hooks?: JobHooks): Map<string, Route> {
  const forJob =
    (route: (job: Job, request: Parameters<Route>[0]) => Promise<unknown>): Route =>
    async (request) =>
      route(await request.visitor.job(checked(z.string(), request.query.get('job'), 'job')), request);
  const positionIn = (query: URLSearchParams): number =>
    checked(Position, query.get('position') ?? undefined, 'position');
  const changingJob: typeof forJob = (route) =>
    forJob(async (job, request) => {
      await hooks?.beforeChange(job.id);
      return route(job, request);
    });
  const goOn = async ({ id }: Job): Promise<{ id: string }> => {
    await hooks?.onGoingOn(id);
    return { id };
  };

  const routes: Record<string, Route> = {
    'GET /api/jobs': async ({ visitor: { pipelines } }) =>
      (await listRecords(servers, MOST_JOBS, { pipelines })).map(summaryOf),
    'GET /api/job': forJob(async (job): Promise<JobDetails> => {
      const status = await job.status();
      return {
        ...summaryOf(status),
        step: status.step,
        trouble: status.reason?.kind === 'code' ? status.reason.message : null,
      };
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
    'POST /api/decide': changingJob(async (job, { query, body, visitor: { by } }) => {
      await job.reviews.decide(positionIn(query), { ...checked(Decision, body, 'decision'), by });
      return goOn(job);
    }),
    'POST /api/pause': changingJob((job, { visitor }) => job.pause(visitor)),
    'POST /api/cancel': changingJob((job, { visitor }) => job.cancel(visitor)),
    'POST /api/resume': changingJob(async (job, { body, visitor: { by } }) => {
      await job.resume({ ...checked(Resumption, body, 'budget'), by });
      return goOn(job);
    }),
    'POST /api/retry-failed': changingJob(async (job, { visitor: { by } }) =>
      goOn(await job.continue({ failed: true, by })),
    ),
  };
  return new Map(Object.entries(routes));
}

function summaryOf(record: JobRecord): JobSummary {
  return { ...record, createdAt: record.createdAt.toISOString() };
}

async function firstFailures(job: Job): Promise<FailedDocument[]> {
  const failures: FailedDocument[] = [];
  for await (const { id, error } of job.results({ failed: true })) {
    if (failures.push({ id, error }) === MOST_FAILURES) break;
  }
  return failures;
}
