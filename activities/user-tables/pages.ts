import { LIMITS } from '../../documents/limits.ts';
import { storableText } from '../../shared/json/storable.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import type { Store, StoredDocument, StoreOutcome } from './store.ts';

const PAGE_SIZE = 100;

/** Writes documents with distinct ids in one transaction, or throws and writes none. */
type WritePage = (page: StoredDocument[]) => Promise<StoreOutcome[]>;

/** A store whose `write` prepares the tables first, unless that has been done. */
export function pagedStore<Target>(
  prepare: () => Promise<Target>,
  writePage: (target: Target, page: StoredDocument[]) => Promise<StoreOutcome[]>,
): Store {
  let prepared: Target | undefined;
  return {
    async prepare() {
      prepared = await prepare();
    },
    async write(documents) {
      const target = prepared ?? (await prepare());
      prepared = target;
      try {
        return await writeInPages(documents, (page) => writePage(target, page));
      } catch (error) {
        // Someone may have changed the tables, so the retry looks at them again.
        prepared = undefined;
        throw error;
      }
    },
  };
}

/** Writes a page at a time, and a page with a faulty document one by one, so that the document fails alone. */
async function writeInPages(documents: StoredDocument[], writePage: WritePage): Promise<StoreOutcome[]> {
  async function write(page: StoredDocument[]): Promise<StoreOutcome[]> {
    try {
      for (const { id } of page) checkId(id);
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

function checkId(id: string): void {
  if (Buffer.byteLength(id) > LIMITS.idBytes || storableText(id) !== id) {
    throw new DocumentFault('_document', `an id must be valid text without NUL, of at most ${LIMITS.idBytes} bytes`);
  }
}
