import type { Caller } from '../../shared/access.ts';
import { repeating } from '../../workers/repeating.ts';
import type { PipelineDocuments } from '../documents/pipeline-documents.ts';
import type { Job } from '../job.ts';
import { takeDueDecisions } from '../reviews/delayed.ts';
import type { Servers } from '../servers.ts';
import type { Intake } from './intake.ts';
import { tellingOnce } from './telling-once.ts';

/** What stands behind the API and the page: the service of `tercet serve`, or the stored jobs under `tercet review`. */
export interface Backend {
  readonly servers: Servers;
  /** Those that a caller may use. */
  pipelinesOf(caller: Caller): Promise<string[]>;
  /** Another pipeline's job is unknown to the caller. */
  job(caller: Caller, id: string): Promise<Job>;
  documentsOf(pipeline: string): PipelineDocuments;
  intakeOf(pipeline: string): Promise<Intake>;
  /** A job is about to get a message. */
  beforeChange?(job: string): Promise<void>;
  /** These jobs have been resumed, started, or given a decision. */
  onGoingOn?(jobs: string[]): Promise<void>;
}

const ROUND_MS = 500;

/**
 * Takes delayed decisions as they come due. Gives the function that stops that.
 * @param pipelines default: all, as there is then no other server, and so the rest is taken at the stop.
 */
export function takeDecisionsFor(backend: Backend, pipelines?: string[]): () => Promise<void> {
  const take = (isLastChance: boolean): Promise<void> =>
    takeDueDecisions(backend.servers, { pipelines, isLastChance, onGoingOn: (jobs) => backend.onGoingOn?.(jobs) });
  const tell = tellingOnce(backend.servers, (fault) => `A saved decision cannot be taken yet: ${fault}`);
  const stop = repeating(ROUND_MS, () => take(false), tell);
  return async () => {
    await stop();
    if (!pipelines) await take(true).catch(tell);
  };
}
