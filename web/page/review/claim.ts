import { useEffect, useState } from 'preact/hooks';
import type { Claim } from '../../../shared/review/types.ts';
import { path, type Refusal, request } from '../api.ts';
import { HOLDER } from '../session.ts';

/** This is also how soon a reviewer hears of another's decision. */
const RENEWAL_MS = 2000;

export interface Wait {
  job: string;
  position: number;
}

export const pathOfWait = ({ job, position }: Wait): string => path`/reviews/${job}/${position}`;

export const isOthers = ({ holder }: Claim): boolean => holder !== HOLDER;

/** Gives the claim that stands. It is refused with 409 once the document is decided. */
export function claim(wait: Wait, takeOver = false): Promise<Claim> {
  return request('PUT', `${pathOfWait(wait)}/claim`, { body: { holder: HOLDER, takeOver } });
}

export interface Standing {
  /** Who else has the document open. */
  other?: string;
  /** Why it cannot be decided any more. */
  stale?: string;
  takeOver(): void;
}

/** Keeps a document claimed while its reviewer is at work on it. */
export function useClaim(wait: Wait | undefined, onStale: () => void): Standing {
  const [standing, setStanding] = useState<Omit<Standing, 'takeOver'>>({});
  const renew = async (takeOver = false): Promise<void> => {
    if (!wait) return;
    await claim(wait, takeOver).then(
      (found) => setStanding(isOthers(found) ? { other: found.by } : {}),
      ({ status, message }: Refusal) => {
        if (status !== 409) return;
        setStanding({ stale: message });
        onStale();
      },
    );
  };
  useEffect(() => {
    if (!wait) return;
    let renewing: Promise<void> | undefined;
    const keep = (): void => {
      renewing ??= renew().finally(() => (renewing = undefined));
    };
    keep();
    const timer = setInterval(() => isAtWork() && keep(), RENEWAL_MS);
    const leave = (): void =>
      void request('DELETE', `${pathOfWait(wait)}/claim`, { query: { holder: HOLDER }, keepalive: true }).catch(
        () => {},
      );
    addEventListener('pagehide', leave);
    return () => {
      clearInterval(timer);
      removeEventListener('pagehide', leave);
      // A renewal that arrived after it would bring the claim back.
      void Promise.resolve(renewing).then(leave);
    };
  }, []);
  return { ...standing, takeOver: () => void renew(true) };
}

/** A tab that was left open over lunch lets its claim run out. */
const AWAY_MS = 600_000;
let lastTouch = Date.now();
for (const type of ['keydown', 'pointermove', 'wheel']) addEventListener(type, () => (lastTouch = Date.now()), true);
const isAtWork = (): boolean => Date.now() - lastTouch < AWAY_MS;
