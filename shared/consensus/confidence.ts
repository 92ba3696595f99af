/**
 * What each feature adds to the log-odds that a value is right. Shares are of the revisions asked.
 * test/bench/parts/consensus-fit.ts fits these and checks them on sets that the fit has not seen. `quoted` is the fit on
 * panels of three alone. `unfound` is stricter than the fit, whose sets have few invented values.
 */
const WEIGHTS = {
  base: 3.91,
  /** The share that voted for another value. */
  against: -1.46,
  /** The share that gave no value, or failed. */
  silent: -2.15,
  /** One over the votes, and two when there are none. */
  few: -1.76,
  /** The share that voted for it in another spelling. */
  respelled: -2.24,
  /** How much the answers disagree on the rest of its object or list. */
  neighbours: -0.74,
  /** How much they disagree on this field, over all items of its list. */
  column: -2.08,
  /** The logarithm of its length: a long text can be worded in many ways. */
  length: -0.27,
  /** For an item of a list of scalars, the logarithm of their number. */
  crowd: -0.27,
  /** The document has it word for word, and not by chance. */
  quoted: 0.45,
  /** It is text, and the document does not have it word for word. */
  reworded: -2.31,
  /** The document has no place to cite for it. */
  unfound: -0.64,
  /** The logarithm of its distance in the document from the rest of its object. */
  apart: -0.24,
  /** The document has a rival word for word. */
  rivalQuoted: -0.54,
};

export type ConfidenceFeatures = Record<keyof typeof WEIGHTS, number>;

export const FEATURE_NAMES = Object.keys(WEIGHTS) as (keyof ConfidenceFeatures)[];

/** The chance that a value is right. */
export function confidenceOf(features: ConfidenceFeatures, weights: ConfidenceFeatures = WEIGHTS): number {
  let odds = 0;
  for (const name of FEATURE_NAMES) odds += features[name] * weights[name];
  return 1 / (1 + Math.exp(-odds));
}

/** As a confidence is reported. */
export function rounded(confidence: number): number {
  return Math.round(confidence * 10_000) / 10_000;
}
