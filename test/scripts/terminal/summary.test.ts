import { summaryOf } from '../../../scripts/terminal/summary.ts';

const PAUSED = { id: 'bills', state: 'paused', done: 0, total: 1, calls: 0, cost: 0 };

test.each([
  [false, 'To go on: tercet resume bills'],
  [true, 'To go on: tercet resume bills --detach'],
])('only a job that will end is to be followed to its end: open %s', (isOpen, advice) => {
  expect(
    summaryOf({ ...PAUSED, isOpen })
      .split('\n')
      .at(-1),
  ).toBe(advice);
});
