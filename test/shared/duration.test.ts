import { duration } from '../../shared/duration.ts';

test.each([
  ['500ms', 500],
  ['30s', 30_000],
  ['1.5m', 90_000],
  ['24h', 86_400_000],
  ['7d', 604_800_000],
  [90, 90_000],
  [0.25, 250],
  ['90', 90_000],
])('%p is %p ms', (written, milliseconds) => {
  expect(duration.parse(written)).toBe(milliseconds);
});

test.each(['', 'soon', '5 weeks', '-1s', '0s', '0.1ms', 0, -3, 1e30, true, null])('%p is refused', (written) => {
  expect(duration.safeParse(written).error?.issues).toMatchObject([
    { message: expect.stringContaining('such as 500ms') },
  ]);
});
