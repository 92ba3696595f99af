import DataLoader from 'dataloader';

/**
 * Serves requests together: those of one moment, or all that arrive while the last group is being served.
 * @param lingerMs how long a group waits for more.
 */
export function groupedLoader<Item, Outcome>(
  serve: (items: Item[]) => Promise<Outcome[]>,
  lingerMs = (): number => 0,
): (item: Item) => Promise<Outcome> {
  let serving: Promise<unknown> = Promise.resolve();
  const loader = new DataLoader<Item, Outcome>(
    (items) => {
      const served = serve(items as Item[]);
      serving = served.catch(() => {});
      return served;
    },
    {
      cache: false,
      batchScheduleFn: (dispatch) =>
        void serving.then(lingerMs).then((wait) => (wait > 0 ? setTimeout(dispatch, wait) : setImmediate(dispatch))),
    },
  );
  return (item) => loader.load(item);
}
