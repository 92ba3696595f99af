import {
  type DocumentEntry,
  type DocumentEvent,
  listDocuments,
  type PresentDocument,
  readDocument,
  readHistory,
} from '../../db/document-history.ts';
import { readDefinition } from '../../db/jobs.ts';
import { readOriginal } from '../../db/originals.ts';
import { readResults } from '../../db/results.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { storableText } from '../../shared/json/storable.ts';
import { readRecord } from '../jobs/view.ts';
import type { Servers } from '../servers.ts';
import type { Forgotten } from './forget.ts';
import type { ForgetOptions } from './forget-selection.ts';
import { knownPipeline } from './known-pipeline.ts';

export type { DocumentEntry, DocumentEvent };

/** A document's latest result line, with all that has happened to the document. */
export interface DocumentDetails extends Result {
  version: number;
  job: string | null;
  history: DocumentEvent[];
}

const STATUSES = ['completed', 'skipped', 'failed', 'rejected', 'cancelled', 'waiting', 'pending'] as const;
const PAGE = 1000;

/** The documents of a pipeline, whichever jobs have worked on them. */
export class PipelineDocuments {
  /** @internal Use `tercet.documents`. */
  constructor(
    private readonly servers: Servers,
    private readonly pipeline: string,
  ) {}

  /** In the order of their ids, streamed. Those that were `rejected` are among the `failed`. */
  async *list({ status }: { status?: (typeof STATUSES)[number] } = {}): AsyncIterable<DocumentEntry> {
    if (status !== undefined && !STATUSES.includes(status)) {
      throw new TercetError('usage', `There is no status "${status}". Use one of: ${STATUSES.join(', ')}.`);
    }
    const [{ name }, database] = await Promise.all([
      knownPipeline(this.servers, this.pipeline),
      this.servers.database(),
    ]);
    for (let after: string | undefined; ; ) {
      const page = await listDocuments(database, name, { after, status, limit: PAGE });
      yield* page;
      if (page.length < PAGE) return;
      after = page.at(-1)?.id;
    }
  }

  async get(id: string): Promise<DocumentDetails> {
    const database = await this.servers.database();
    const { name, document } = await this.find(id);
    const { version, job, position } = document;
    let { result } = document;
    if (job !== null && position !== null) {
      const [definition, record] = await Promise.all([readDefinition(database, job), readRecord(this.servers, job)]);
      for await (const line of readResults(database, definition, record, { positions: [position] })) result = line;
    }
    return { ...(result as Result), version, job, history: await readHistory(database, name, document.id) };
  }

  /**
   * The present version as it came, and for a part its bundle. Undefined if it could not be opened, or was read by a
   * tercet that kept no originals.
   */
  async original(id: string): Promise<Uint8Array | undefined> {
    const { original } = (await this.find(id)).document;
    return original === null ? undefined : readOriginal(await this.servers.database(), original);
  }

  /**
   * A page of a PDF or an image as a viewer shows it, as PNG. The boxes of evidence are shares of this.
   * @param file as evidence names it, for an email's attachment or a file of a folder.
   */
  async page(id: string, page: number, { file }: { file?: string } = {}): Promise<Uint8Array> {
    const original = await this.original(id);
    const { pageOf } = await import('../../documents/page-of.ts');
    try {
      if (!original) throw new Error('its original is not stored. Run it again');
      return await pageOf(
        { name: String(id), bytes: Buffer.from(original.buffer, original.byteOffset, original.length) },
        page,
        file,
      );
    } catch (error) {
      throw new TercetError('usage', `Page ${page} of "${id}" cannot be shown: ${messageOf(error)}.`);
    }
  }

  /** Erases all that tercet holds of some documents. It is safe while jobs work on them. */
  async forget(ids: string | readonly string[], options: ForgetOptions = {}): Promise<Forgotten> {
    const [{ forget }, pipeline] = await Promise.all([
      import('./forget.ts'),
      knownPipeline(this.servers, this.pipeline),
    ]);
    return forget(this.servers, pipeline, [ids].flat(), options);
  }

  private async find(id: string): Promise<{ name: string; document: PresentDocument }> {
    const { name } = await knownPipeline(this.servers, this.pipeline);
    const document = await readDocument(await this.servers.database(), name, storableText(String(id)));
    if (document) return { name, document };
    throw new TercetError('usage', `The pipeline ${name} has no document "${id}". \`tercet documents\` lists them.`);
  }
}
