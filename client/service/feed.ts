import { setTimeout as sleep } from 'node:timers/promises';
import { groupedLoader } from '../../activities/runtime/grouped-loader.ts';
import { type Appended, appendDocuments, type Offer } from '../../db/append-documents.ts';
import type { ReadSettings } from '../../documents/file-reader.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { groupBy } from '../../shared/lists.ts';
import { sendArrivals } from '../jobs/messages.ts';
import type { Servers } from '../servers.ts';

/** A larger document has a transaction of its own, so that small ones do not wait for it. */
const GROUPED_BYTES = 1_000_000;
/** Each announcement is work for Temporal, so a stream of documents is announced a few times a second. */
const ANNOUNCEMENTS_APART_MS = 200;

/** This process's way into one open job. Documents that come at the same time share a transaction. */
export class Feed {
  private readonly grouped = groupedLoader((offers: Offer[]) => this.append(offers));
  private isAnnouncing = false;
  private hasNews = false;

  constructor(
    private readonly servers: Servers,
    readonly job: JobDefinition,
    /** How that job's files are read. */
    readonly settings: ReadSettings,
    private readonly maxBacklog: number,
  ) {}

  /** Resolves once the document is durable. Throws `JobIsSealed` if the job takes no more. */
  async offer(offer: Offer): Promise<Appended> {
    const { original, text } = offer.document;
    if ((original?.bytes ?? text).length <= GROUPED_BYTES) return this.grouped(offer);
    return (await this.append([offer]))[0] as Appended;
  }

  private async append(offers: Offer[]): Promise<Appended[]> {
    const database = await this.servers.database();
    const outcomes = new Map<Offer, Appended>();
    // Two under one id are two versions, in their order.
    const turns = [...groupBy(offers, ({ document }) => document.id).values()];
    while (outcomes.size < offers.length) {
      const turn = turns.flatMap((same) => same.shift() ?? []);
      const appended = await appendDocuments(database, this.job, turn, this.maxBacklog);
      for (const [index, offer] of turn.entries()) outcomes.set(offer, appended[index] as Appended);
      if (appended.some((one) => typeof one === 'object' && one.isTaken)) void this.announce();
    }
    return offers.map((offer) => outcomes.get(offer) as Appended);
  }

  private async announce(): Promise<void> {
    this.hasNews = true;
    if (this.isAnnouncing) return;
    this.isAnnouncing = true;
    while (this.hasNews) {
      this.hasNews = false;
      await Promise.all([sendArrivals(this.servers, this.job.id).catch(() => {}), sleep(ANNOUNCEMENTS_APART_MS)]);
    }
    this.isAnnouncing = false;
  }
}
