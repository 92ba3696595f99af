import { differencesOf } from './differences.ts';

test('a glued, a lost and an unseen value are found', () => {
  expect(differencesOf('Qty 215.00 Overdue', 'Qty 2 15.00 zł')).toMatchObject({
    missing: ['2', '15.00', 'zł'],
    extra: ['215.00', 'overdue'],
  });
});

test('notation, hyphens, rounding and the order of dates make no difference', () => {
  const ours = '[Sheet: A]\n| 10^5 | payment | 0.3079 | 1234.5 | 2024-03-01 |';
  expect(differencesOf(ours, '105 pay-\nment 0.31 1,235 03/01/24', { rounds: true })).toMatchObject({
    missing: [],
    extra: [],
  });
});
