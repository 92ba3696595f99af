import { z } from 'zod';
import { listRecords } from '../../client/jobs/view.ts';
import { readPage } from '../../shared/page.ts';
import { byPipeline, flag, paging, pipelinesIn, type Route, route } from './route.ts';
import * as schemas from './schemas.ts';

const JOB = '/jobs/{job}';
const budget = z.number().positive().optional().describe('In USD.');
const pause = z.boolean().optional().describe('False lets documents through review steps.');

const control = (action: 'pause' | 'cancel' | 'seal', summary: string): Route =>
  route({
    name: `${action}Job`,
    method: 'POST',
    path: `${JOB}/${action}`,
    role: 'admin',
    summary,
    replies: [[200, schemas.Job, 'The job after that.']],
    async handle({ backend, job, by }) {
      await backend.beforeChange?.(job.id);
      return job[action]({ by });
    },
  });

export const jobRoutes: Route[] = [
  route({
    name: 'listJobs',
    method: 'GET',
    path: '/jobs',
    role: 'review',
    summary: 'List jobs, newest first',
    query: byPipeline,
    replies: [[200, schemas.JobPage, 'A page of them.']],
    async handle(call) {
      const filter = { pipelines: await pipelinesIn(call), after: call.query.after };
      return readPage(
        call.query,
        (most) => listRecords(call.backend.servers, most, filter),
        ({ id }) => id,
      );
    },
  }),
  route({
    name: 'getJob',
    method: 'GET',
    path: JOB,
    role: 'review',
    summary: "Read a job's state and progress",
    replies: [[200, schemas.Job, 'The job.']],
    handle: ({ job }) => job.status(),
  }),
  route({
    name: 'listJobResults',
    method: 'GET',
    path: `${JOB}/results`,
    role: 'review',
    summary: "List a job's result lines",
    query: paging.extend({ failed: flag.optional().describe('Only the failed ones, with their raw replies.') }),
    replies: [[200, schemas.ResultPage, 'A page of them.']],
    handle: ({ job, query }) => job.resultsPage(query),
  }),
  route({
    name: 'getJobSteps',
    method: 'GET',
    path: `${JOB}/steps`,
    role: 'review',
    summary: 'Count what each step has completed, skipped and failed',
    replies: [[200, schemas.Steps, 'In the order of the pipeline.']],
    handle: ({ job }) => job.steps(),
  }),
  route({
    name: 'getJobReport',
    method: 'GET',
    path: `${JOB}/report`,
    role: 'review',
    summary: 'Read calls, tokens, cost, errors and agreement, by step and model',
    replies: [[200, schemas.Report, 'As `tercet report --json` gives it.']],
    handle: ({ job }) => job.report(),
  }),
  control('pause', 'Hold a job once its calls in flight are in. An open one still takes documents'),
  control('cancel', 'End a job, and keep what is finished'),
  control('seal', 'Let an open job end once its documents have. The next upload opens another'),
  route({
    name: 'resumeJob',
    method: 'POST',
    path: `${JOB}/resume`,
    role: 'admin',
    summary: 'Let a paused job go on',
    body: z.strictObject({ budget, pause }),
    replies: [[200, schemas.Job, 'The job after that.']],
    async handle({ backend, job, body, by }) {
      await backend.beforeChange?.(job.id);
      await job.resume({ ...body, by });
      await backend.onGoingOn?.([job.id]);
      return job.status();
    },
  }),
  route({
    name: 'continueJob',
    method: 'POST',
    path: `${JOB}/continue`,
    role: 'admin',
    summary: 'Start a new job that takes over what an ended one has finished',
    // No pipeline: it could have a worker load any module, and send any variable anywhere.
    body: z.strictObject({
      from: z.union([z.string(), z.int()]).optional().describe('The step to redo from.'),
      failed: z.boolean().optional().describe('Only the documents that failed.'),
      latest: z.boolean().optional().describe('With the pipeline as it is served now. Its changed steps are redone.'),
      batch: z.boolean().optional(),
      cache: z.boolean().optional(),
      overwrite: z.boolean().optional(),
      budget,
      pause,
    }),
    replies: [[201, schemas.Job, 'The new job.']],
    async handle({ backend, job, body, by }) {
      await backend.beforeChange?.(job.id);
      const next = await job.continue({ ...body, by });
      await backend.onGoingOn?.([next.id]);
      return next.status();
    },
  }),
];
