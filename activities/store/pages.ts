import type { StoredDocument, StoreOutcome } from './store.ts';

const PAGE_SIZE = 100;

/** A fault in what a document holds, which no retry will mend. */
export class DocumentFault extends Error {
  constructor(place: string, cause: string) {
    super(`Cannot store ${place}: ${cause}.`);
  }
}

/** Writes documents with distinct ids in one transaction, or throws and writes none. */
type WritePage = (page: StoredDocument[]) => Promise<StoreOutcome[]>;

/** Writes a page at a time, and a page with a faulty document one by one, so that the document fails alone. */
export async function writeInPages(documents: StoredDocument[], writePage: WritePage): Promise<StoreOutcome[]> {
  async function write(page: StoredDocument[]): Promise<StoreOutcome[]> {
    try {
      return await writePage(page);
    } catch (error) {
      if (!(error instanceof DocumentFault)) throw error;
      return page.length === 1 ? [{ error: error.message }] : writeAll(page.map((document) => [document]));
    }
  }

  async function writeAll(pages: Iterable<StoredDocument[]>): Promise<StoreOutcome[]> {
    const outcomes: StoreOutcome[] = [];
    for (const page of pages) outcomes.push(...(await write(page)));
    return outcomes;
  }

  return writeAll(pagesOf(documents));
}

/** An id that comes again starts a new page, so that the later value replaces the earlier. */
function* pagesOf(documents: StoredDocument[]): Generator<StoredDocument[]> {
  const page = new Map<string, StoredDocument>();
  for (const document of documents) {
    if (page.size === PAGE_SIZE || page.has(document.id)) {
      yield [...page.values()];
      page.clear();
    }
    page.set(document.id, document);
  }
  if (page.size > 0) yield [...page.values()];
}
