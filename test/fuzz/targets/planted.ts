import type { Target } from '../target.ts';

/** Faults that the supervisor must find, between cases that pass. */
export function open({ first }: { first: number }): Target<number> {
  const hoard: unknown[] = [];
  const forever = (work: () => unknown) => () => {
    for (;;) work();
  };
  const cases = [
    () => 'accepted',
    () => JSON.parse('null').total,
    forever(() => 0),
    forever(() => hoard.push(Array(1e6).fill(0))),
    forever(() => hoard.push(Buffer.alloc(1e7, 1))),
    () => 'refused',
  ];
  let number = first;
  return { make: () => number++, run: async (input) => cases[input]() };
}
