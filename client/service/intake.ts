import { hash } from 'node:crypto';
import { MemoryBudget } from '../../activities/runtime/memory-budget.ts';
import { type Appended, JobIsSealed, type Known, type Offer } from '../../db/append-documents.ts';
import { readDefinition } from '../../db/jobs.ts';
import { listJobsOf } from '../../db/open-jobs.ts';
import { LIMITS, megabytes } from '../../documents/limits.ts';
import { readObjects } from '../../documents/read.ts';
import { loadReading } from '../../loader/load-reading.ts';
import { remember } from '../../shared/async/remember.ts';
import { TercetError } from '../../shared/errors.ts';
import type { DocumentStatus } from '../../shared/jobs/results.ts';
import { isObject, type Json, type JsonObject } from '../../shared/json/json.ts';
import { storableJson, storableText } from '../../shared/json/storable.ts';
import { isSameJson } from '../../shared/json/text.ts';
import { compareText } from '../../shared/lists.ts';
import { readingSettingsOf } from '../../shared/pipeline/input.ts';
import type { FreshPipeline } from '../../shared/pipeline/pipeline.ts';
import { PipelineDocuments } from '../documents/pipeline-documents.ts';
import { Job } from '../job.ts';
import { type Launched, launchJob } from '../jobs/launch.ts';
import type { Servers } from '../servers.ts';
import { Feed } from './feed.ts';
import type { OpenOptions } from './options.ts';
import { Refused } from './refused.ts';
import { Spool } from './spool.ts';

/** One document. It has `bytes` or `text`. */
export interface Upload {
  /** Default: the SHA-256 of its content, in hex. */
  id?: string | number;
  /** A file of any kind that tercet reads, or a stream of one. */
  bytes?: Uint8Array | AsyncIterable<Uint8Array>;
  text?: string;
  /** Its ending may tell the format. Default: the id. */
  name?: string;
  /** What the steps see as `input`. */
  input?: JsonObject;
}

/** A document is durable. */
export interface Receipt {
  id: string;
  status: DocumentStatus;
}

/** The source of the documents that programs hand in, through the library or the API. */
const UPLOADS = 'uploads';
const MAX_BACKLOG = { live: 10_000, batch: 1_000_000 };
/** How often a file is held on its way to the database. */
const COPIES = 4;

type Content = Required<Pick<Upload, 'name'>> & { id: string; bytes: Buffer; input: JsonObject | null };

/** Hands documents to a pipeline's open job. Any number of processes may, and they share that job. */
export class Intake<Data = Json> {
  readonly maxBytes: number;
  readonly documents: PipelineDocuments;
  private readonly memory = MemoryBudget.ofProcess();
  /** By the job that they follow. */
  private readonly successors = new Map<Feed, Promise<Feed>>();
  private feed!: Feed;
  /** @internal The job that this process has opened or found again, and that so has its version of the pipeline. */
  launched!: Launched;

  private constructor(
    private readonly servers: Servers,
    /** @internal */
    readonly loaded: FreshPipeline,
    private readonly options: OpenOptions,
    /** @internal */
    readonly source: string,
  ) {
    this.maxBytes = options.maxBytes ?? LIMITS.fileBytes;
    this.documents = new PipelineDocuments(servers, { name: loaded.pipeline.name, file: loaded.file }, loaded);
  }

  /** @internal Use `tercet.open`. */
  static async open<Data>(
    servers: Servers,
    loaded: FreshPipeline,
    options: OpenOptions,
    { source = UPLOADS, worksHere = false } = {},
  ): Promise<Intake<Data>> {
    const intake = new Intake<Data>(servers, loaded, options, source);
    if (!(intake.maxBytes > 0 && intake.maxBytes <= LIMITS.fileBytes)) {
      throw new TercetError(
        'usage',
        `The limit on a document's size can be at most ${megabytes(LIMITS.fileBytes)}. Lower it.`,
      );
    }
    await loadReading(loaded.input, loaded.folder); // Its faults are told before there is a job.
    intake.feed = await intake.feedOf(await intake.launch(options.jobId, worksHere));
    return intake;
  }

  /** The job that it last handed documents to. After a seal, the next document opens another. */
  get job(): Job<Data> {
    const { id } = this.feed.job;
    return new Job(this.servers, id, id === this.launched.id ? { loaded: this.loaded } : {});
  }

  /**
   * Resolves once the document is durable. The same content and input under the same id change nothing, so a call that
   * may have failed can be repeated. Other content is a new version.
   */
  async submit({ bytes, text, ...rest }: Upload): Promise<Receipt> {
    if ((bytes === undefined) === (text === undefined))
      throw new TercetError('usage', 'Give a document either bytes or text.');
    const given = bytes ?? Buffer.from(String(text));
    await using spool = await Spool.of(ArrayBuffer.isView(given) ? chunksOf(given) : given, this.maxBytes);
    return await this.submitSpooled(spool, rest);
  }

  /** @internal */
  async submitSpooled(spool: Spool, { id, name, input }: Omit<Upload, 'bytes' | 'text'>): Promise<Receipt> {
    if (id !== undefined) checkId(String(id));
    if (input !== undefined && !isObject(input))
      throw new TercetError('usage', 'A document\'s "input" must be an object.');
    // In one order, since other input makes a new version.
    const keys = Object.entries(input ?? {}).sort(([one], [other]) => compareText(one, other));
    const free = await this.memory.reserve(COPIES * spool.size, this.servers.lost);
    try {
      const bytes = await spool.read();
      const own = String(id ?? hash('sha256', bytes));
      const content = {
        id: own,
        bytes,
        // Never a path.
        name: storableText((name ?? own).split(/[/\\]/).at(-1)?.slice(-255) || 'document'),
        input: keys.length > 0 ? (storableJson(Object.fromEntries(keys)) as JsonObject) : null,
      };
      // It may have failed only because its name told the wrong format.
      const retakes = (known: Known): boolean =>
        known.status === 'cancelled' || (known.status === 'failed' && known.name !== content.name);
      return await this.take(content, { retakes });
    } finally {
      free();
    }
  }

  /** Works on a document that has failed or was cancelled again, from its original. For a part, that is its bundle. */
  async retry(id: string): Promise<Receipt> {
    const { status } = await this.documents.result(id);
    if (status === 'pending') return { id, status };
    if (status !== 'failed' && status !== 'cancelled')
      throw new Refused('conflict', `"${id}" is ${status}, and needs no retry.`);
    return this.takeAgain(id, (known) => known.status !== 'pending');
  }

  /** @internal */
  async takeAgain(id: string, retakes: Offer['retakes']): Promise<Receipt> {
    const file = await this.documents.file(id);
    if (!file) throw new Refused('conflict', `The original of "${id}" is not kept. Forget it, and hand it in again.`);
    return this.take(file, { retakes, isRepeat: true });
  }

  /** @internal For a source that ends with its job. */
  get presentFeed(): Feed {
    return this.feed;
  }

  private async take({ input, ...file }: Content, terms: Omit<Offer, 'document'>): Promise<Receipt> {
    for (let { feed } = this; ; feed = await this.feedAfter(feed)) {
      try {
        for await (const read of readObjects([file], feed.settings)) {
          return receiptOf(file.id, await feed.offer({ ...terms, document: { ...read, input } }));
        }
      } catch (error) {
        if (!(error instanceof JobIsSealed)) throw error;
      }
    }
  }

  /** That of a newer version of the pipeline, or else a new one. */
  private async feedAfter(sealed: Feed): Promise<Feed> {
    if (this.feed !== sealed) return this.feed;
    const next = await remember(this.successors, sealed, async () => {
      const jobs = await listJobsOf(await this.servers.database(), this.loaded.pipeline.name, this.source);
      return this.feedOf(jobs.find(({ isOpen }) => isOpen)?.id ?? (await this.launch(undefined, false)));
    });
    if (this.feed === sealed) this.feed = next;
    this.successors.delete(sealed);
    return this.feed;
  }

  private async launch(jobId: string | undefined, worksHere: boolean): Promise<string> {
    const { servers, loaded, options, source } = this;
    const content = { source, reading: readingSettingsOf(loaded.input), service: loaded.service, fill: async () => {} };
    this.launched = await launchJob(servers, loaded, { ...options, onlyNew: false, jobId, worksHere }, content);
    return this.launched.id;
  }

  private async feedOf(id: string): Promise<Feed> {
    const job = await readDefinition(await this.servers.database(), id);
    const { input, folder } = this.loaded;
    const { reading = readingSettingsOf(input), batch } = job.options;
    const settings = await loadReading(isSameJson(reading, readingSettingsOf(input)) ? input : reading, folder).catch(
      (cause: unknown) => {
        throw new TercetError(
          'server',
          `This process cannot read files as the newer job ${id} does. Deploy that version here too.`,
          { cause },
        );
      },
    );
    const maxBacklog = this.options.maxBacklog ?? MAX_BACKLOG[batch ? 'batch' : 'live'];
    return new Feed(this.servers, job, { ...settings, ofWorkers: reading }, maxBacklog);
  }
}

async function* chunksOf(bytes: Uint8Array): AsyncIterable<Uint8Array> {
  yield bytes;
}

function checkId(id: string): void {
  if (id !== '' && id === storableText(id) && Buffer.byteLength(id) <= LIMITS.idBytes) return;
  throw new TercetError('usage', `An id is 1 to ${LIMITS.idBytes} bytes of text, without the character NUL.`);
}

function receiptOf(id: string, appended: Appended): Receipt {
  if (appended === 'backlog')
    throw new Refused('backlog', 'Too many documents are still to do. Hand this one in later.');
  if (appended === 'being forgotten') {
    throw new Refused(
      'conflict',
      `"${id}" is being forgotten. Hand it in once that has ended, or forget it again if that was cut short.`,
    );
  }
  return { id, status: appended.status };
}
