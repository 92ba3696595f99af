import { z } from 'zod';
import { Job } from '../client/job.ts';
import type { Servers } from '../client/servers.ts';
import { type JobRecord, listRecords } from '../db/jobs.ts';
import type { Json } from '../shared/json/json.ts';
import type { FailedDocument, JobDetails, JobSummary } from './api.ts';
import type { Crew } from './crew.ts';
import { HttpError } from './http.ts';

const MOST_JOBS = 200;
const MOST_FAILURES = 100;
const QUEUE_PAGE = 200;

const Position = z.coerce.number().pipe(z.int32().nonnegative());
const Resumption = z.strictObject({ budget: z.number().positive().optional() });
const Decision = z.strictObject({
  version: z.int32(),
  verdict: z.enum(['approve', 'reject']),
  data: z.custom<Json>().optional(),
  note: z.string().optional(),
});

type Route = (request: { query: URLSearchParams; body: Json }) => Promise<unknown>;

/** By method and path. All but the list take a `job` in their query. */
export function createRoutes(servers: Servers, crew: Crew): Map<string, Route> {
  const forJob =
    (route: (job: Job, request: Parameters<Route>[0]) => Promise<unknown>): Route =>
    (request) =>
      route(new Job(servers, checked(z.string(), request.query.get('job'), 'job')), request);
  const positionIn = (query: URLSearchParams): number =>
    checked(Position, query.get('position') ?? undefined, 'position');
  const goOn = (job: Job): { id: string } => {
    crew.workOn(job);
    return { id: job.id };
  };

  const routes: Record<string, Route> = {
    'GET /api/jobs': async () => (await listRecords(await servers.database(), MOST_JOBS)).map(summaryOf),
    'GET /api/job': forJob(async (job): Promise<JobDetails> => {
      const status = await job.status();
      return { ...summaryOf(status), step: status.step, trouble: crew.troubleWith(job.id) };
    }),
    'GET /api/failures': forJob(firstFailures),
    'GET /api/queue': forJob(({ reviews }, { query }) =>
      reviews.queue({ after: query.get('after') ?? undefined, limit: QUEUE_PAGE }),
    ),
    'GET /api/item': forJob(({ reviews }, { query }) => reviews.item(positionIn(query))),
    'POST /api/decide': forJob(async (job, { query, body }) => {
      await job.reviews.decide(positionIn(query), checked(Decision, body, 'decision'));
      return goOn(job);
    }),
    'POST /api/pause': forJob((job) => job.pause()),
    'POST /api/cancel': forJob((job) => job.cancel()),
    'POST /api/resume': forJob(async (job, { body }) => {
      await job.resume(checked(Resumption, body, 'budget'));
      return goOn(job);
    }),
    'POST /api/retry-failed': forJob(async (job) => goOn(await job.continue({ failed: true }))),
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
