import { PROMISES, runServiceChaos } from './run.ts';

test('a service loses no document, edit, event or recorded reply through one fault of every kind', async () => {
  const facts = await runServiceChaos({ faults: 12, seed: 1 });

  expect(facts).toMatchObject(PROMISES);
  expect(Object.values(facts.faults)).toEqual(Array(12).fill(1));
  expect(Math.min(facts.edits, facts.reviews)).toBeGreaterThan(0);
}, 600_000);
