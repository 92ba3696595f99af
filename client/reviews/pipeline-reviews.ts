import type { PresentDocument } from '../../db/document-history.ts';
import { type DraftPlace, deleteDraft, listDrafts, readDraft, writeDraft } from '../../db/drafts.ts';
import { readDefinition } from '../../db/jobs.ts';
import { findWait } from '../../db/review-queue.ts';
import { readReading } from '../../db/reviews.ts';
import type { Attribution } from '../../shared/access.ts';
import { NotFound } from '../../shared/errors.ts';
import { standsForScans } from '../../shared/extraction/scans.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { storableText } from '../../shared/json/storable.ts';
import { type FreshPipeline, stepOf } from '../../shared/pipeline/pipeline.ts';
import type { DocumentView, DraftEntry, PageOfDocument, Reading, ReviewDraft } from '../../shared/review/types.ts';
import { ReviewError } from '../../shared/review/types.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { pagesOf } from '../../shared/splitting/pages.ts';
import { actorOf } from '../actions.ts';
import type { Servers } from '../servers.ts';
import { itemOf, openHeld } from './held.ts';

const ANYTHING: Schema = { root: { kind: 'any' }, definitions: {} };
const NO_READING: Reading = { text: '', parts: null };

interface Documents {
  name(): Promise<string>;
  find(id: string): Promise<PresentDocument>;
  result(id: string): Promise<Result & { version: number; job: string | null }>;
}

/** What reviewers do with a pipeline's documents by their ids, whichever job has them. */
export class PipelineReviews {
  /** @internal Use `tercet.documents(pipeline).reviews`. */
  constructor(
    private readonly servers: Servers,
    private readonly documents: Documents,
    private readonly served?: FreshPipeline,
  ) {}

  /** The record that waits for review, or else the document's result, with the caller's draft. */
  async view(id: string, who: Attribution = {}): Promise<DocumentView> {
    const [database, at] = await Promise.all([this.servers.database(), this.placeOf(id, who)]);
    const [{ name }, draft, held] = await Promise.all([
      this.documents.find(id),
      readDraft(database, at),
      this.viewHeld(at),
    ]);
    return { ...(held ?? (await this.viewResult(id))), name, draft };
  }

  /** Empty once the document's job is pruned, or its retention period is over. */
  async reading(id: string): Promise<Reading> {
    const { job, position } = await this.documents.find(id);
    return (job !== null && (await readReading(await this.servers.database(), job, position ?? -1))) || NO_READING;
  }

  /**
   * Holds an ended document again, in a new job of its own. An approval there updates its rows in place.
   * A worker, or that job's `work`, takes it on from there.
   */
  async reopen(id: string, who: Attribution = {}): Promise<{ job: string; position: number }> {
    const { reopen } = await import('./reopen.ts');
    const [document, { error }] = await Promise.all([this.documents.find(id), this.documents.result(id)]);
    return reopen(this.servers, await this.documents.name(), { ...document, error }, who, this.served);
  }

  /** Each reviewer has one draft of a document. */
  async saveDraft(id: string, draft: ReviewDraft, who: Attribution = {}): Promise<void> {
    const checked = { ...draft, key: storableText(draft.key) };
    if (await writeDraft(await this.servers.database(), await this.placeOf(id, who), checked)) return;
    throw new NotFound(`There is no document "${id}".`);
  }

  async dropDraft(id: string, who: Attribution = {}): Promise<void> {
    await deleteDraft(await this.servers.database(), await this.placeOf(id, who));
  }

  /** The documents of which the caller has a draft, newest first. */
  async drafts(who: Attribution = {}): Promise<DraftEntry[]> {
    return listDrafts(await this.servers.database(), await this.documents.name(), actorOf(who));
  }

  private async placeOf(id: string, who: Attribution): Promise<DraftPlace> {
    return [await this.documents.name(), storableText(String(id)), actorOf(who)];
  }

  private async viewHeld([pipeline, id]: DraftPlace): Promise<Omit<DocumentView, 'name'> | undefined> {
    const database = await this.servers.database();
    const wait = await findWait(database, pipeline, id);
    if (!wait) return undefined;
    const job = await readDefinition(database, wait.job);
    const opened = await openHeld(database, job, wait.position).catch((error: unknown) =>
      error instanceof ReviewError ? undefined : Promise.reject(error),
    );
    if (!opened) return undefined;
    const { position, step, version, text, parts, ...item } = itemOf(job, wait.position, opened);
    const hold = { position, step, version, isBundle: opened.stage.phase === 'cutting' };
    return { ...item, status: 'waiting', error: null, job: job.id, hold, pages: pagesIn({ text, parts }) };
  }

  private async viewResult(id: string): Promise<Omit<DocumentView, 'name'>> {
    const [result, reading] = await Promise.all([this.documents.result(id), this.reading(id)]);
    const { version, steps, rows, matches, held, pages, ...line } = result;
    const job = line.job === null ? undefined : await readDefinition(await this.servers.database(), line.job);
    const output = job && stepOf(job.pipeline, job.pipeline.output);
    const schema = line.data !== null && output && 'schema' in output ? output.schema : undefined;
    return { ...line, schema: schema ?? ANYTHING, reasons: [], candidates: {}, pages: pagesIn(reading) };
  }
}

function pagesIn(reading: Reading): PageOfDocument[] {
  const pages = pagesOf(reading).map(({ start, end, parts }) => {
    const { page, file } = parts.at(-1) ?? {};
    return { page, file, isDrawn: parts.some(({ words }) => words) || standsForScans(reading.text.slice(start, end)) };
  });
  // A blank page tells nothing of its file's kind.
  const drawn = new Set(pages.filter(({ isDrawn }) => isDrawn).map(({ file }) => file));
  return pages.map(({ page, file }) => ({ page, file, hasImage: page !== undefined && drawn.has(file) }));
}
