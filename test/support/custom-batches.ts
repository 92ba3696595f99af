/** A user's provider with batches, in memory. `answer` gives a request's reply, or throws. */
export function customWithBatches(answer) {
  const batches = new Map();
  async function* results(id) {
    for (const { id: key, request } of batches.get(id)?.requests ?? []) {
      yield await (async () => ({ id: key, reply: await answer(request) }))().catch((error) => ({ id: key, error }));
    }
  }
  return Object.assign((request) => answer(request), {
    held: batches,
    batches: {
      async create(label, given) {
        const requests = [];
        for await (const one of given) requests.push(one);
        batches.set(`of-${label}`, { requests });
        return `of-${label}`;
      },
      find: async (label) => (batches.has(`of-${label}`) ? `of-${label}` : undefined),
      poll: async () => 'ended',
      results,
      cancel: async () => {},
      cleanUp: async (id) => void batches.delete(id),
    },
  });
}
