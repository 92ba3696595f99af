import { CAPS, fuzz } from './supervise.ts';

test('a throw, a hang and a blow-up of the heap or of buffers are each found, and the run goes on', async () => {
  const [slow, large] = await Promise.all([
    fuzz({ name: 'planted', seed: 1, end: 3, caps: { ...CAPS, cpuSeconds: 0.3 } }),
    fuzz({ name: 'planted', seed: 1, first: 3, end: 6, caps: { ...CAPS, heapMb: 64, residentMb: 500 } }),
  ]);
  expect(slow).toMatchObject({ cases: 3, accepted: 1 });
  expect(slow.findings).toEqual({
    "TypeError: Cannot read properties of null (reading '…')": [1],
    'over the cap on CPU time': [2],
  });
  expect(large).toMatchObject({ cases: 3, refused: 1 });
  expect(large.findings).toEqual({ 'heap out of memory': [3], 'over the cap on resident memory': [4] });
});

test.concurrent.each(['replies', 'documents', 'pipelines', 'api'])(
  'some mutated %s are each read or refused',
  async (name) => {
    const { cases, accepted, refused, findings } = await fuzz({ name, seed: 2, end: 40 });
    expect(findings).toEqual({});
    expect([cases, accepted > 0, refused > 0]).toEqual([40, true, true]);
  },
);
