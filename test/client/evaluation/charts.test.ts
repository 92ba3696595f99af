import { f1Bars } from '../../../client/evaluation/report/charts.ts';
import { fields } from '../../../client/evaluation/report/tables.ts';

test('long names that differ only at their end stay whole, and the fields say how they are sorted', () => {
  const labels = ['small', 'large'].map((size) => `invoices-of-the-northern-branch-with-a-${size}-model`);
  const { text } = f1Bars(
    'F1',
    labels.map((label) => ({ label, f1: 0.5 })),
  );

  for (const label of labels) expect(text).toContain(`>${label}<`);
  expect(fields({ fields: [] }, 10).footnote).toContain('most errors');
});
