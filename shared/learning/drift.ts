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

/**
 * Page's cumulative sum, over the spot checks of documents that would have passed, oldest first.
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
