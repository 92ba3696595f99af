import DataLoader from 'dataloader';

/** Serves requests together: those of one moment, or all that arrive while the last group is being served. */
export function groupedLoader<Item, Outcome>(
  serve: (items: Item[]) => Promise<Outcome[]>,
): (item: Item) => Promise<Outcome> {
  let serving: Promise<unknown> = Promise.resolve();
  const loader = new DataLoader<Item, Outcome>(
    (items) => {
      const served = serve(items as Item[]);
      serving = served.catch(() => {});
      return served;
    },
    { cache: false, batchScheduleFn: (dispatch) => void serving.then(() => setImmediate(dispatch)) },
  );
  return (item) => loader.load(item);
}
