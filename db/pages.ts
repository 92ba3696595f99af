/** A job's rows in order of position, a page at a time. The database reads the next while the caller works on one. */
export async function* pagesOf<Row extends { position: number }>(
  readAfter: (position: number) => Promise<Row[]>,
): AsyncIterable<Row[]> {
  for (let page = await readAfter(-1); page.length > 0; ) {
    const next = readAfter((page.at(-1) as Row).position);
    next.catch(() => {}); // The caller may stop before it.
    yield page;
    page = await next;
  }
}
