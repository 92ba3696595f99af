import { MemoryBudget } from '../../../activities/runtime/memory-budget.ts';

test('work waits its turn for memory, goes alone if it is too large, and may give up', async () => {
  const budget = new MemoryBudget(100);
  const [never, giveUp] = [new AbortController().signal, new AbortController()];
  const admitted = [];
  const ask = (name, bytes, signal = never) =>
    budget.reserve(bytes, signal).then((free) => admitted.push(name) && free);
  const freeFirst = await ask('first', 60);
  const [quitter, huge, small] = [ask('quitter', 50, giveUp.signal), ask('huge', 500), ask('small', 10)];
  giveUp.abort(new Error('stopped'));
  await expect(quitter).rejects.toThrow('stopped');
  expect(admitted).toEqual(['first']);
  freeFirst();
  const freeHuge = await huge;
  expect(admitted).toEqual(['first', 'huge']);
  freeHuge();
  await small;
  expect(admitted).toEqual(['first', 'huge', 'small']);
});
