import { listPipelines } from '../../db/document-history.ts';
import { listRows, readDefinition } from '../../db/jobs.ts';
import type { Caller } from '../../shared/access.ts';
import { remember } from '../../shared/async/remember.ts';
import { storableText } from '../../shared/json/storable.ts';
import { PipelineDocuments } from '../documents/pipeline-documents.ts';
import { Job } from '../job.ts';
import { PrivateWorker } from '../jobs/private-worker.ts';
import { latestOf } from '../jobs/stored-pipeline.ts';
import type { Servers } from '../servers.ts';
import { type Backend, takeDecisionsFor } from './backend.ts';
import { Intake } from './intake.ts';
import { Refused } from './refused.ts';

/** The source of the files that are dropped onto the local page. A service's open job is not to be replaced by theirs. */
const DROPPED = 'page';
const RECENT_JOBS = 50;
const ENDING_MS = 3000;

/** All that the database has, with one worker for the jobs that are set going here. */
export class StoredJobs implements Backend {
  private readonly intakes = new Map<string, Promise<Intake>>();
  private readonly stopDecisions: () => Promise<void>;

  private constructor(
    readonly servers: Servers,
    private readonly worker: PrivateWorker,
  ) {
    this.stopDecisions = takeDecisionsFor(this);
  }

  static async open(servers: Servers): Promise<StoredJobs> {
    const [worker] = await Promise.all([PrivateWorker.open(servers), servers.client()]);
    return new StoredJobs(servers, worker);
  }

  /** Aborts if the worker breaks. */
  get broken(): AbortSignal {
    return this.worker.broken;
  }

  async pipelinesOf(): Promise<string[]> {
    return listPipelines(await this.servers.database());
  }

  async job(_: Caller, id: string): Promise<Job> {
    return new Job(this.servers, storableText(id));
  }

  documentsOf(name: string): PipelineDocuments {
    return new PipelineDocuments(this.servers, { name });
  }

  /** With the pipeline as the file of its latest job is now. */
  intakeOf(pipeline: string): Promise<Intake> {
    return remember(this.intakes, pipeline, async () => {
      const database = await this.servers.database();
      const jobs = await listRows(database, RECENT_JOBS, { pipelines: [pipeline] });
      const latest = jobs.find(({ purpose }) => purpose !== 'evaluation');
      const loaded = latest && (await latestOf(this.servers, await readDefinition(database, latest.id)));
      if (!loaded) {
        throw new Refused('conflict', `The file of the pipeline ${pipeline} is not known here. Use \`tercet serve\`.`);
      }
      return Intake.open<never>(this.servers, loaded, {}, { source: DROPPED });
    });
  }

  beforeChange(job: string): Promise<void> {
    return this.worker.serveThePipelineOf(job);
  }

  async onGoingOn(jobs: string[]): Promise<void> {
    for (const job of jobs) await this.worker.acceptStored(job);
  }

  /** Takes the decisions that could still be undone, and lets the jobs of dropped files end. */
  async close(): Promise<void> {
    await this.stopDecisions();
    await Promise.allSettled(
      [...this.intakes.values()].map(async (intake) => {
        const { job } = await intake;
        await job.seal();
        await job.wait({ signal: AbortSignal.timeout(ENDING_MS) });
      }),
    );
    await this.worker.stop();
  }
}
