import { groupedLoader } from '../../activities/runtime/grouped-loader.ts';
import {
  type DocumentEntry,
  listDocuments,
  type PresentDocument,
  readDocuments,
  readHistory,
} from '../../db/document-history.ts';
import { readDefinition, readRow } from '../../db/jobs.ts';
import { readOriginal } from '../../db/originals.ts';
import { readResults } from '../../db/results.ts';
import { sleep } from '../../shared/async/sleep.ts';
import type { DocumentEvent } from '../../shared/document-events.ts';
import { NotFound } from '../../shared/errors.ts';
import type { JobRecord } from '../../shared/jobs/job.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { storableText } from '../../shared/json/storable.ts';
import { groupBy } from '../../shared/lists.ts';
import { allPages, type Page, type PageOptions, readPage } from '../../shared/page.ts';
import type { FreshPipeline } from '../../shared/pipeline/pipeline.ts';
import { checkChoice } from '../choices.ts';
import { readRecord } from '../jobs/view.ts';
import { PipelineReviews } from '../reviews/pipeline-reviews.ts';
import type { Servers } from '../servers.ts';
import type { Forgotten } from './forget.ts';
import type { ForgetOptions } from './forget-selection.ts';
import { knownPipeline, type PipelineName } from './known-pipeline.ts';
import type { ImageOptions } from './page-images.ts';

export type { DocumentEntry, DocumentEvent };

/** A document's latest result line. */
export interface DocumentResult extends Result {
  /** Of its file. */
  name: string;
  version: number;
  job: string | null;
}

/** With all that has happened to the document. */
export interface DocumentDetails extends DocumentResult {
  history: DocumentEvent[];
}

export const STATUSES = ['completed', 'skipped', 'failed', 'rejected', 'cancelled', 'waiting', 'pending'] as const;
type Status = (typeof STATUSES)[number];
const POLL_MS = { first: 25, longest: 500 };

interface Filter {
  status?: Status;
  /** A part of their id or file name, in any letter case. */
  search?: string;
}

/** The documents of a pipeline, whichever jobs have worked on them. */
export class PipelineDocuments {
  /** Many may wait at once, and are then looked up together. */
  private readonly lookUp = groupedLoader(async (ids: string[]) => {
    const found = await readDocuments(await this.servers.database(), await this.name(), ids);
    return ids.map((id) => found.get(id));
  });

  /** @internal Use `tercet.documents`. */
  constructor(
    private readonly servers: Servers,
    private readonly pipeline: PipelineName,
    private readonly served?: FreshPipeline,
  ) {}

  /** Drafts, reopening, and a document as the review page shows it. */
  get reviews(): PipelineReviews {
    return new PipelineReviews(
      this.servers,
      { name: () => this.name(), find: (id) => this.find(id), result: (id) => this.result(id) },
      this.served,
    );
  }

  /** In the order of their ids, streamed. Those that were `rejected` are among the `failed`. */
  async *list(filter: Filter = {}): AsyncIterable<DocumentEntry> {
    for await (const document of allPages((page) => this.present({ ...page, ...filter }))) {
      const { position, original, name, input, bundle, result, ...entry } = document;
      yield entry;
    }
  }

  /** A page of result lines, in the order of their ids. */
  async results(options: PageOptions & Filter = {}): Promise<Page<DocumentResult>> {
    const page = await this.present(options);
    return { ...page, items: await this.linesOf(page.items) };
  }

  async get(id: string): Promise<DocumentDetails> {
    const [line] = await this.linesOf([await this.find(id)], (job) => readRecord(this.servers, job));
    return { ...(line as DocumentResult), history: await this.history(id) };
  }

  /** Its result line as soon as it has ended or waits for review, or as it is when the time is up or `signal` aborts. */
  async result(
    id: string,
    { waitMs = 0, signal }: { waitMs?: number; signal?: AbortSignal } = {},
  ): Promise<DocumentResult> {
    const began = Date.now();
    let document = await this.find(id);
    for (
      let waited = 0;
      document.status === 'pending' && waited < waitMs && !signal?.aborted;
      waited = Date.now() - began
    ) {
      await sleep(Math.min(POLL_MS.longest, POLL_MS.first + waited / 10, waitMs - waited), this.servers.lost);
      document = await this.find(id);
    }
    return (await this.linesOf([document]))[0] as DocumentResult;
  }

  /** Oldest first. */
  async history(id: string): Promise<DocumentEvent[]> {
    return readHistory(await this.servers.database(), await this.name(), (await this.find(id)).id);
  }

  /**
   * The present version as it came, and for a part its bundle. Undefined if it could not be opened, is past its retention
   * period, or was read by a tercet that kept no originals.
   */
  async original(id: string): Promise<Uint8Array | undefined> {
    return (await this.file(id))?.bytes;
  }

  /** @internal The original, with all that it came with. */
  async file(id: string): Promise<(Pick<PresentDocument, 'id' | 'name' | 'input'> & { bytes: Buffer }) | undefined> {
    const found = await this.find(id);
    const bytes =
      found.original === null ? undefined : await readOriginal(await this.servers.database(), found.original);
    const whole = found.bundle === null ? found : await this.lookUp(found.bundle);
    return bytes && { id: whole?.id ?? found.id, name: whole?.name ?? found.name, input: found.input, bytes };
  }

  /** A page of a PDF or an image as a viewer shows it. The boxes of evidence are shares of this. */
  async page(
    id: string,
    page: number,
    { signal, ...options }: ImageOptions & { signal?: AbortSignal } = {},
  ): Promise<Uint8Array> {
    const [images, found] = await Promise.all([this.servers.pageImages(), this.find(id)]);
    const { name } = (found.bundle !== null && (await this.lookUp(found.bundle))) || found;
    const drawn =
      found.original === null
        ? undefined
        : await images.draw({ digest: found.original, name }, { ...options, page }, signal ?? this.servers.lost);
    if (drawn instanceof Uint8Array) return drawn;
    throw new NotFound(
      `Page ${page} of "${id}" cannot be shown: ${drawn?.fault ?? 'its original is not stored. Run it again'}.`,
    );
  }

  /** Erases all that tercet holds of some documents. It is safe while jobs work on them. */
  async forget(ids: string | readonly string[], options: ForgetOptions = {}): Promise<Forgotten> {
    const [{ forget }, pipeline] = await Promise.all([
      import('./forget.ts'),
      knownPipeline(this.servers, this.pipeline),
    ]);
    return forget(this.servers, pipeline, [ids].flat(), options);
  }

  private async name(): Promise<string> {
    return (await knownPipeline(this.servers, this.pipeline)).name;
  }

  private async present({ status, search, ...options }: PageOptions & Filter): Promise<Page<PresentDocument>> {
    if (status !== undefined) checkChoice('status', status, STATUSES);
    const [name, database] = await Promise.all([this.name(), this.servers.database()]);
    const after = options.after && storableText(options.after);
    return readPage(
      options,
      (limit) => listDocuments(database, name, { after, status, search: search && storableText(search), limit }),
      ({ id }) => id,
    );
  }

  /** @param recordOf by default it reads a job's row alone, so that results can be read while Temporal is away. */
  private async linesOf(
    documents: PresentDocument[],
    recordOf?: (job: string) => Promise<JobRecord>,
  ): Promise<DocumentResult[]> {
    const database = await this.servers.database();
    const lines = new Map<string, Result>();
    for (const [job, its] of groupBy(documents, ({ job }) => job)) {
      if (job === null) continue;
      const [definition, record] = await Promise.all([
        readDefinition(database, job),
        recordOf?.(job) ?? readRow(database, job),
      ]);
      const positions = its.flatMap(({ position }) => position ?? []);
      for await (const line of readResults(database, definition, record, { positions })) lines.set(line.id, line);
    }
    return documents.map(({ id, name, version, job, result }) => ({
      ...((lines.get(id) ?? result) as Result),
      id,
      name,
      version,
      job,
    }));
  }

  private async find(id: string): Promise<PresentDocument> {
    const document = await this.lookUp(storableText(String(id)));
    if (document) return document;
    throw new NotFound(`The pipeline ${await this.name()} has no document "${id}". \`tercet documents\` lists them.`);
  }
}
