import { promisesFor, runChaos } from './run.ts';

test.each([
  ['live', 6],
  ['batch', 9],
])('a %s job survives one fault of every kind, and pays for nothing twice', async (mode, faults) => {
  expect.assertions(3);
  for await (const facts of runChaos({ documents: 12, faults, seed: 1, modes: [mode] })) {
    expect(facts).toMatchObject(promisesFor(facts));
    expect(new Set(facts.faults).size).toBe(faults);
    expect(facts.rows).toBe(84);
  }
});
