/** The evidence at which an alarm is raised, as a likelihood ratio. On average, at least so many sound checks pass between false ones. */
const ALARM = 1000;
/** The worsening that it is quickest to see, in the odds of an error. */
const WORSE = 3;

export interface Drift {
  /** The indices of the first check that speaks for it, and of the one that has settled it. */
  first: number;
  last: number;
  wrong: number;
}

export interface DrawnLabel {
  score: number;
  isRight: boolean;
  /** It would have passed. */
  isSpotCheck: boolean;
}

const RECENT_SPOT_CHECKS = 100;

/** Those of a sample, oldest first, whose scores were lately let pass. Their first errors may tighten the cut-off before a drift is clear. */
export function watchedAmong<Label extends DrawnLabel>(sample: Label[]): Label[] {
  const recent = sample.filter(({ isSpotCheck }) => isSpotCheck).slice(-RECENT_SPOT_CHECKS);
  const lowest = Math.min(...recent.map(({ score }) => score));
  return sample.filter(({ score }) => score >= lowest);
}

/**
 * Page's cumulative sum, over the watched documents.
 * @returns the first stretch in which clearly more are wrong than the accuracy allows.
 */
export function findDrift(areRight: boolean[], accuracy: number): Drift | undefined {
  const allowed = 1 - accuracy;
  const feared = (WORSE * allowed) / (WORSE * allowed + accuracy);
  let [evidence, first, wrong] = [0, 0, 0];
  for (const [last, isRight] of areRight.entries()) {
    evidence += Math.log(isRight ? (1 - feared) / accuracy : feared / allowed);
    wrong += Number(!isRight);
    if (evidence >= Math.log(ALARM)) return { first, last, wrong };
    if (evidence <= 0) [evidence, first, wrong] = [0, last + 1, 0];
  }
  return undefined;
}
