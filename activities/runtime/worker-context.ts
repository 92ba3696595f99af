import type { JobEvent } from '../../shared/jobs/event.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { JobContexts } from './job-contexts.ts';
import { ObstacleLog } from './obstacle-log.ts';
import type { Resources } from './resources.ts';
import { RunningWork } from './running-work.ts';

export interface WorkerParts {
  resources: Resources;
  /** The code and the environment to work on a job with. Its queue has seen to it that the code fits. */
  pipelineFor(job: JobDefinition): LoadedPipeline | Promise<LoadedPipeline>;
  /** Called when a transition has changed a job's state or reason. */
  onJob(event: JobEvent): void;
}

/** What the activities of one worker share. */
export interface WorkerContext extends WorkerParts {
  /** Aborts when the worker must drop its calls in flight. */
  shutdown: AbortSignal;
  jobs: JobContexts;
  running: RunningWork;
  obstacles: ObstacleLog;
}

export function createWorkerContext(parts: WorkerParts, shutdown: AbortSignal): WorkerContext {
  return {
    ...parts,
    shutdown,
    jobs: new JobContexts(parts.resources, parts.pipelineFor, shutdown),
    running: new RunningWork(parts.resources.database),
    obstacles: new ObstacleLog(),
  };
}
