/** Serves requests together: those of one moment, or all that arrive while the last group is being served. */
export function gathering<Item, Outcome>(serve: (items: Item[]) => Promise<Outcome>): (item: Item) => Promise<Outcome> {
  let group: { items: Item[]; served: Promise<Outcome> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  async function serveGroup(items: Item[], before: Promise<unknown>): Promise<Outcome> {
    await before;
    await new Promise(setImmediate);
    group = undefined;
    return serve(items);
  }

  return (item) => {
    if (!group) {
      const items: Item[] = [];
      group = { items, served: serveGroup(items, previous) };
      previous = group.served.catch(() => {});
    }
    group.items.push(item);
    return group.served;
  };
}
