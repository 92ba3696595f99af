// A review step with `accuracy` and `sample`, without servers, on documents drawn from a population whose truth is known.
import { cutOffFor } from '../../shared/learning/cut-off.ts';
import { findDrift, watchedAmong } from '../../shared/learning/drift.ts';
import { checksOf } from '../../shared/learning/held-out.ts';

export function drawing(seed) {
  let state = Math.imul(seed + 1, 2654435761) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/**
 * As a stream, each document is decided on before the next comes. As a pile, all wait at first, the sample is reviewed before the
 * others, and whatever a new cut-off allows goes at once.
 * @param looksEvery so many decisions, the cut-off is found anew.
 * @param next gives a document as `{ score, isRight }`.
 */
export function replay(next, { documents, accuracy, sample, random, isPile = false, looksEvery = 10 }) {
  const all = Array.from({ length: documents }, (_, at) => ({ ...next(at), isDrawn: random() < sample }));
  const order = isPile ? all.toSorted((one, other) => other.isDrawn - one.isDrawn) : all;
  let [labels, drawn, cutOff, decisions, drifts] = [[], [], Infinity, 0, []];
  const passed = [];
  for (const [at, document] of order.entries()) {
    const isSure = document.score >= cutOff;
    if (isSure && !document.isDrawn) {
      passed.push(document);
      continue;
    }
    const isSpotCheck = isSure && !isPile;
    labels.push({ ...document, isSpotCheck, weight: isSpotCheck ? 1 / sample : 1 });
    if (document.isDrawn) drawn.push(labels.at(-1));
    const watched = document.isDrawn && !document.isRight ? watchedAmong(drawn) : [];
    const drift = findDrift(
      watched.map(({ isRight }) => isRight),
      accuracy,
    );
    if (drift) [labels, drawn, drifts] = [labels.slice(labels.indexOf(watched[drift.first])), [], [...drifts, at]];
    if (++decisions % looksEvery > 0 && !drift) continue;
    const score = cutOffFor(checksOf(labels), accuracy).score ?? Infinity;
    cutOff = isPile ? Math.min(cutOff, score) : score;
  }
  const right = passed.filter(({ isRight }) => isRight).length;
  return { reviewed: decisions / documents, passed: passed.length, isKept: right >= accuracy * passed.length, drifts };
}
