import type { Matcher } from '../../activities/matching/matcher.ts';
import { openMatcher } from '../../activities/matching/open-matcher.ts';
import { remember } from '../../shared/async/remember.ts';
import { cached } from '../../shared/cached.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { isDeeperThan, isObject, type Json } from '../../shared/json/json.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { MatchStep } from '../../shared/pipeline/steps.ts';
import { type ReviewDecision, ReviewError } from '../../shared/review/types.ts';
import type { Servers } from '../servers.ts';

/** Kept, so that a large table is not looked at anew for every letter that a reviewer types. */
const matchersOf = cached((_: Servers) => new Map<string, Promise<Matcher>>());

export function matcherFor(
  servers: Servers,
  job: JobDefinition,
  step: MatchStep,
  own?: LoadedPipeline,
): Promise<Matcher> {
  return remember(matchersOf(servers), `${job.key} ${step.name}`, async () => {
    const loaded = own ?? (await (await import('../jobs/stored-pipeline.ts')).withoutCode(servers, job));
    return openMatcher(await servers.resources(), loaded, step);
  });
}

/** They come from files and from browsers. */
export function checkPicks(picks: unknown): asserts picks is ReviewDecision['picks'] {
  const isKey = (pick: Json): boolean => isObject(pick) && !isDeeperThan(1, pick);
  const isPick = (pick: Json): boolean => pick === null || pick === 'create' || isKey(pick);
  if (picks === undefined || (isObject(picks) && Object.values(picks).every(isPick))) return;
  throw new ReviewError(
    'invalid',
    '"picks" must give a key such as { "id": 7 }, "create" or null for each JSON Pointer.',
  );
}
