import { cutOffFor } from '../../../shared/learning/cut-off.ts';
import { findDrift } from '../../../shared/learning/drift.ts';
import { chanceOfAtMost, shareInterval } from '../../../shared/scoring/binomial.ts';
import { drawing, replay } from '../../support/replay.ts';

const check = (score, cases, wrong = 0, weight = cases) => ({ score, cases, wrong, weight });
const seeds = (count) => Array.from({ length: count }, (_, seed) => drawing(seed));

test('binomial chances and intervals are the exact ones', () => {
  expect(chanceOfAtMost(1, 10, 0.5)).toBeCloseTo(11 / 1024, 8);
  expect(chanceOfAtMost(0, 200, 0.02)).toBeCloseTo(0.98 ** 200, 8);
  expect(shareInterval(8, 20)).toEqual([expect.closeTo(0.1912, 4), expect.closeTo(0.6395, 4)]);
  expect(shareInterval(20, 20)).toEqual([expect.closeTo(0.025 ** (1 / 20), 5), 1]);
});

test('every count has a chance, also one at which the fraction changes sides', () => {
  for (const rate of [0.8, 0.9, 0.95].map((accuracy) => 1 - accuracy)) {
    for (let trials = 1; trials < 120; trials++) {
      const chances = Array.from({ length: trials + 1 }, (_, events) =>
        Number(chanceOfAtMost(events, trials, rate).toFixed(8)),
      );
      expect(chances).toEqual(chances.toSorted((one, other) => one - other));
    }
  }
});

test('nothing passes with fewer labels than it says that it needs', () => {
  expect(cutOffFor([check(0.9, 227)], 0.98)).toEqual({ score: null, labels: 227, needed: 228 });
  expect(cutOffFor([check(0.9, 228)], 0.98).score).toBe(0.9);
  expect(cutOffFor([], 0.98).score).toBeNull();
});

test('the cut-off goes down as far as the labels allow, and an early error does not end the search for good', () => {
  expect(cutOffFor([check(0.9, 100), check(0.7, 100, 2), check(0.4, 100, 40)], 0.95).score).toBe(0.7);
  expect(cutOffFor([check(0.95, 80, 2), check(0.9, 400, 2), check(0.4, 100, 60)], 0.95).score).toBe(0.9);
});

test('a drawn label stands for the documents that passed beside it', () => {
  const held = check(0.5, 60, 30);
  expect(cutOffFor([check(0.9, 100), held], 0.9).score).toBe(0.9);
  expect(cutOffFor([check(0.9, 100, 0, 2000), held], 0.9).score).toBe(0.5);
});

test.each([
  ['a stream', false],
  ['a pile', true],
])('as %s, what passes keeps the accuracy, also when the scores flatter', (_, isPile) => {
  const runs = seeds(40).map((random) => {
    const next = () => {
      const score = Math.floor(100 * Math.sqrt(random())) / 100;
      return { score, isRight: random() < 0.6 + 0.39 * score };
    };
    return replay(next, { documents: 2000, accuracy: 0.9, sample: 0.1, random, isPile, looksEvery: 100 });
  });
  expect(runs.filter(({ isKept }) => !isKept).length).toBeLessThanOrEqual(2);
  expect(runs.filter(({ reviewed }) => reviewed < 0.8).length).toBeGreaterThan(20);
});

test('a drift is found soon after it begins, and not before', () => {
  for (const random of seeds(10)) {
    const next = (at) => ({ score: 0.9, isRight: random() < (at < 1500 ? 0.98 : 0.5) });
    const { drifts } = replay(next, { documents: 2500, accuracy: 0.9, sample: 0.1, random, looksEvery: 50 });
    expect(drifts).toHaveLength(1);
    expect(drifts[0]).toBeGreaterThan(1500);
    expect(drifts[0]).toBeLessThan(2100);
  }
  expect(findDrift([true, false, true, ...Array(30).fill(true), ...Array(8).fill(false)], 0.9)).toEqual({
    first: 33,
    last: 40,
    wrong: 8,
  });
});
