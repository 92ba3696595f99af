import { confidenceQualityOf } from '../../../../client/evaluation/scoring/confidence.ts';
import { intervalOf, leadOf } from '../../../../shared/scoring/bootstrap.ts';

const casesWith = (rights, of = 10) => rights.map((right) => ({ right, given: of, wanted: of }));
const UNEVEN = Array.from({ length: 40 }, (_, at) => at % 10);

test('the interval of a share is the binomial one, and the same each time', () => {
  const cases = casesWith(
    Array.from({ length: 400 }, (_, at) => at % 2),
    1,
  );
  const [low, high] = intervalOf(cases);
  expect(low).toBeCloseTo(0.5 - 1.96 * 0.025, 2);
  expect(high).toBeCloseTo(0.5 + 1.96 * 0.025, 2);
  expect(intervalOf(cases)).toEqual([low, high]);
});

test('a small steady gain shows although the cases vary far more, because they are paired', () => {
  const [before, after] = [casesWith(UNEVEN), casesWith(UNEVEN.map((right, at) => right + (at % 2)))];
  expect(intervalOf(after)[0]).toBeLessThan(intervalOf(before)[1]);
  expect(leadOf(after, before)).toMatchObject({ difference: expect.closeTo(0.05), verdict: 'better', wins: 20 });
  expect(leadOf(before, after)).toMatchObject({ verdict: 'worse', wins: 0, losses: 20 });
});

test('a gain in one case, or in too few cases, is unclear', () => {
  expect(leadOf(casesWith(UNEVEN.with(0, 10)), casesWith(UNEVEN)).verdict).toBe('unclear');
  expect(leadOf(casesWith([9, 9, 9]), casesWith([1, 1, 1]))).toMatchObject({ interval: null, verdict: 'unclear' });
});

const rated = (confidence, ...rights) => rights.map((right) => ({ confidence, right, of: 1 }));
const VALUES = [...rated(1, 1, 1, 1, 1), ...rated(0.4, 0, 0), ...rated(0.7, 1, 1, 1, 0)];

test('accuracy is told by band, with how well confidence ranks', () => {
  const { bands, auroc } = confidenceQualityOf(VALUES, [], 0.9);
  expect(bands).toEqual([
    { from: 0, to: 0.5, values: 2, accuracy: 0 },
    { from: 0.7, to: 0.8, values: 4, accuracy: 0.75 },
    { from: 0.95, to: 1, values: 4, accuracy: 1 },
  ]);
  expect(auroc).toBeCloseTo((4 * 3 + 3 * 2.5) / (7 * 3));
});

test.each([
  [0.7, { confidence: 0.4, reviewed: 0, accuracy: 0.7 }],
  [0.8, { confidence: 0.7, reviewed: 0.2, accuracy: 0.875 }],
  [0.9, { confidence: 1, reviewed: 0.6, accuracy: 1 }],
])('the cut-off for %s takes the least review, and parts no equals', (accuracy, cutOff) => {
  expect(confidenceQualityOf(VALUES, [], accuracy).values).toEqual(cutOff);
});

test('there is no cut-off when even the surest values fall short', () => {
  expect(confidenceQualityOf(rated(1, 1, 0), [], 0.9).values).toBeNull();
});
