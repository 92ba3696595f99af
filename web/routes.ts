import { z } from 'zod';
import { Job } from '../client/job.ts';
import { listRecords } from '../client/jobs/view.ts';
import type { Servers } from '../client/servers.ts';
import type { JobRecord } from '../shared/jobs/job.ts';
import type { Json } from '../shared/json/json.ts';
import type { RowPick } from '../shared/matching/types.ts';
import type { FailedDocument, JobDetails, JobSummary } from './api.ts';
import { HttpError } from './http.ts';

const MOST_JOBS = 200;
const MOST_FAILURES = 100;
const QUEUE_PAGE = 200;

const Position = z.coerce.number().pipe(z.int32().nonnegative());
const Resumption = z.strictObject({ budget: z.number().positive().optional() });
const Draft = z.strictObject({
  data: z.custom<Json>().optional(),
  picks: z.record(z.string(), z.custom<RowPick>()).optional(),
});
const Search = Draft.extend({ pointer: z.string(), query: z.string().max(1000) });
const Decision = Draft.extend({
  version: z.int32(),
  verdict: z.enum(['approve', 'reject']),
  note: z.string().optional(),
});

type Route = (request: { query: URLSearchParams; body: Json }) => Promise<unknown>;

/** Tell whoever runs the page what its users do with jobs. */
export interface JobHooks {
  beforeChange(job: string): Promise<void>;
  /** The job has been resumed, started or given a decision. */
  onGoingOn(job: string): Promise<void>;
}

/** By method and path. All but the list take a `job` in their query. */
export function createRoutes(servers: Servers, { beforeChange, onGoingOn }: JobHooks): Map<string, Route> {
  const forJob =
    (route: (job: Job, request: Parameters<Route>[0]) => Promise<unknown>): Route =>
    (request) =>
      route(new Job(servers, checked(z.string(), request.query.get('job'), 'job')), request);
  const positionIn = (query: URLSearchParams): number =>
    checked(Position, query.get('position') ?? undefined, 'position');
  const changingJob: typeof forJob = (route) =>
    forJob(async (job, request) => {
      await beforeChange(job.id);
      return route(job, request);
    });
  const goOn = async ({ id }: Job): Promise<{ id: string }> => {
    await onGoingOn(id);
    return { id };
  };

  const routes: Record<string, Route> = {
    'GET /api/jobs': async () => (await listRecords(servers, MOST_JOBS)).map(summaryOf),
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
    'POST /api/decide': changingJob(async (job, { query, body }) => {
      await job.reviews.decide(positionIn(query), checked(Decision, body, 'decision'));
      return goOn(job);
    }),
    'POST /api/pause': changingJob((job) => job.pause()),
    'POST /api/cancel': changingJob((job) => job.cancel()),
    'POST /api/resume': changingJob(async (job, { body }) => {
      await job.resume(checked(Resumption, body, 'budget'));
      return goOn(job);
    }),
    'POST /api/retry-failed': changingJob(async (job) => goOn(await job.continue({ failed: true }))),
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

function checked<Value>(schema: z.ZodType<Value>, given: unknown, name: string): Value {
  const { data, error } = schema.safeParse(given);
  if (error) throw new HttpError(400, `The ${name} is not valid: ${z.prettifyError(error)}`);
  return data;
}
