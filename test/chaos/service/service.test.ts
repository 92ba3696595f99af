import { PROMISES, runServiceChaos } from './run.ts';

test.concurrent.each([
  ['live', 12],
  ['batch', 14],
])(
  'a %s service loses no document, edit, event or recorded reply through one fault of every kind',
  async (mode, faults) => {
    const facts = await runServiceChaos({ faults, seed: 1, batch: mode === 'batch' });

    expect(facts).toMatchObject(PROMISES);
    expect(Object.keys(facts.faults)).toHaveLength(faults);
    expect(Math.min(facts.edits, facts.reviews)).toBeGreaterThan(0);
  },
  600_000,
);
