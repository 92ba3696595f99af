import { cutOffFor } from '../../../shared/learning/cut-off.ts';
import { checksOf } from '../../../shared/learning/held-out.ts';
import { shareInterval } from '../../../shared/scoring/binomial.ts';
import type { Aim, RecordQuality, ReviewPoint, Share } from '../types.ts';

export interface JudgedRecord {
  /** As a review step would give it. A case without a result has none. */
  score: number | undefined;
  isRight: boolean;
  isRightInFields: boolean;
}

const shareOf = (right: number, cases: number): Share => ({ right, cases, interval: shareInterval(right, cases) });

export function recordQualityOf(all: JudgedRecord[], { accuracy, fields }: Aim): RecordQuality {
  const labels = all.flatMap(({ score, isRightInFields }) =>
    score === undefined ? [] : { score, isRight: isRightInFields, weight: 1 },
  );
  const checks = checksOf(labels);
  let [right, cases] = [0, 0];
  const curve = checks.map((check): ReviewPoint => {
    [right, cases] = [right + check.cases - check.wrong, cases + check.cases];
    return { score: check.score, reviewed: 1 - cases / labels.length, ...shareOf(right, cases) };
  });
  const cutOff = accuracy < 1 ? cutOffFor(checks, accuracy) : undefined;
  return {
    ...shareOf(all.filter(({ isRight }) => isRight).length, all.length),
    critical: fields ? shareOf(all.filter(({ isRightInFields }) => isRightInFields).length, all.length) : null,
    curve: curve.toReversed(),
    cutOff: curve.find(({ score }) => score === cutOff?.score) ?? null,
    needed: cutOff?.needed ?? null,
  };
}
