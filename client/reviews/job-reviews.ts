import type { Rematch } from '../../activities/matching/reviewed-matches.ts';
import { dropDelayedDecision, giveUpClaim, type HeldAt, takeClaim } from '../../db/claims.ts';
import { withHolds } from '../../db/holds.ts';
import { readDefinition } from '../../db/jobs.ts';
import type { Attribution } from '../../shared/access.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { storableText } from '../../shared/json/storable.ts';
import type { MatchCandidate } from '../../shared/matching/types.ts';
import type { PageOptions } from '../../shared/page.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { forReviewer } from '../../shared/review/matched.ts';
import {
  type Claim,
  type QueuePage,
  type ReviewDecision,
  ReviewError,
  type ReviewedMatch,
  type ReviewItem,
} from '../../shared/review/types.ts';
import { actorOf } from '../actions.ts';
import type { Servers } from '../servers.ts';
import { announceDecisions, codeOf, saveDecision } from './decide.ts';
import { doesNotWait, isPosition, itemOf, openHeld, shownMatches } from './held.ts';
import { checkPicks, matcherFor } from './matches.ts';
import { readWaitingIn } from './queue.ts';

/** Longer than a browser lets the timers of a hidden tab sleep. */
const CLAIM_MS = 120_000;

/** A decision in the making. */
type Draft = Pick<ReviewDecision, 'data' | 'picks'>;

type Claimant = Attribution & Partial<Pick<Claim, 'holder'>>;

/** The documents of a job that wait for a person. */
export class Reviews {
  /** @internal Use `job.reviews`. */
  constructor(
    private readonly servers: Servers,
    private readonly job: string,
    private readonly loaded?: LoadedPipeline,
  ) {}

  /** Least sure first. */
  queue(options: PageOptions = {}): Promise<QueuePage> {
    return readWaitingIn(this.servers, this.job, options);
  }

  /** Throws a stale `ReviewError` if the document does not wait. */
  async item(position: number): Promise<ReviewItem> {
    const job = await this.definition();
    return itemOf(job, position, await openHeld(await this.servers.database(), job, position));
  }

  /** What the record's matches would be with these corrections and picks, by the tables as they are now. It saves nothing. */
  async matches(position: number, draft: Draft = {}): Promise<Record<string, ReviewedMatch>> {
    const [database, { resolveAgain }] = await Promise.all([this.servers.database(), loadRematching()]);
    const all: Record<string, ReviewedMatch> = {};
    for (const rematch of await this.rematchesOf(position, draft)) {
      Object.assign(all, forReviewer(rematch.matcher.step, (await resolveAgain(database, rematch)).matches));
    }
    return all;
  }

  /** Up to 20 of the rows that the field at a JSON Pointer could be linked to, by some words or a part of one. */
  async search(
    position: number,
    pointer: string,
    query: string,
    draft: Draft = {},
  ): Promise<Omit<MatchCandidate, 'confidence'>[]> {
    const [database, { searchRows }] = await Promise.all([this.servers.database(), loadRematching()]);
    for (const rematch of await this.rematchesOf(position, draft)) {
      const rows = await searchRows(database, rematch, pointer, String(query));
      if (rows) return rows;
    }
    throw new ReviewError('invalid', `"${pointer}" is not the JSON Pointer of a matched field.`);
  }

  /**
   * Shows other reviewers for two minutes that the caller has the document open, unless one of them has it. Call it again
   * to keep it. Gives the claim that stands, and throws a stale `ReviewError` if the document is decided.
   */
  async claim(position: number, { takeOver = false, ...who }: Claimant & { takeOver?: boolean } = {}): Promise<Claim> {
    const terms = { milliseconds: CLAIM_MS, takesOver: takeOver };
    const found = await takeClaim(await this.servers.database(), await this.at(position), claimOf(who), terms);
    if (!found) throw doesNotWait();
    const { hasDecided, ...claim } = found;
    if (hasDecided) throw new ReviewError('stale', `${claim.by} has just decided on this document.`);
    return claim;
  }

  /** Gives up the caller's claim, if it has one. */
  async leave(position: number, who: Claimant = {}): Promise<void> {
    await giveUpClaim(await this.servers.database(), await this.at(position), claimOf(who));
  }

  /** Saves a decision and sends the document on. Throws a `ReviewError` for a stale or an invalid one. */
  async decide(position: number, decision: ReviewDecision): Promise<void> {
    await this.decideAndTell(position, decision);
  }

  /** @internal Gives the jobs that go on. */
  async decideAndTell(position: number, decision: ReviewDecision, { isDue = false } = {}): Promise<string[]> {
    const { servers, loaded } = this;
    const job = await this.definition();
    const code = loaded?.code ?? (decision.data === undefined ? undefined : await codeOf(servers, job));
    const saved = await saveDecision(servers, job, position, decision, { code, loaded, isDue });
    return saved ? announceDecisions(servers, [saved]) : [];
  }

  /** Takes back the caller's decision while its `delayMs` lasts. Throws a stale `ReviewError` after that. */
  async undo(position: number, { key, ...who }: Attribution & Pick<ReviewDecision, 'key'> = {}): Promise<void> {
    const [database, at] = await Promise.all([this.servers.database(), this.at(position)]);
    if (await withHolds(database, at[0], (sql) => dropDelayedDecision(sql, at, { by: actorOf(who), key }))) return;
    throw new ReviewError('stale', 'There is no decision of yours to undo any more. Reopen the document instead.');
  }

  private async definition(): Promise<JobDefinition> {
    return readDefinition(await this.servers.database(), this.job);
  }

  private async at(position: number): Promise<HeldAt> {
    const job = await this.definition();
    if (!isPosition(job, position)) throw doesNotWait();
    return [job.key, position];
  }

  private async rematchesOf(position: number, { data, picks }: Draft): Promise<Rematch[]> {
    checkPicks(picks);
    const job = await this.definition();
    const shown = shownMatches(job, await openHeld(await this.servers.database(), job, position));
    return Promise.all(
      shown.map(async ({ step, value, before }) => {
        const matcher = await matcherFor(this.servers, job, step, this.loaded);
        return { matcher, value: data ?? value, before, picks };
      }),
    );
  }
}

const loadRematching = () => import('../../activities/matching/reviewed-matches.ts');

function claimOf({ holder = '', ...who }: Claimant): Claim {
  return { by: actorOf(who), holder: storableText(holder) };
}
