import type { Transactional } from '../../db/connections.ts';
import { LIMITS } from '../../documents/limits.ts';
import { codeOf } from '../../shared/errors.ts';
import { LARGEST_SHARD } from '../../shared/jobs/plan.ts';
import { storableText } from '../../shared/json/storable.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import { isDataError } from './faults.ts';
import type { Layout, StoreSettings } from './layout.ts';
import { businessKeysOf } from './merge/business-keys.ts';
import type { KeyedDocument } from './merge/duplicates.ts';
import { takeTurn } from './merge/turn.ts';
import { lock, preferIndexes, transaction } from './sql.ts';
import { Statements } from './statements.ts';
import type { Store, StoredDocument, StoreOutcome, WriteOptions } from './store.ts';

const PAGE_SIZE = LARGEST_SHARD.most;
const UNIQUE_VIOLATION = '23505';

interface Target extends WriteOptions {
  database: Transactional;
  layout: Layout;
  settings: StoreSettings;
}

/** A store whose `write` prepares the tables first, unless that has been done. */
export function pagedStore(database: Transactional, settings: StoreSettings, prepare: () => Promise<Layout>): Store {
  let prepared: Layout | undefined;
  return {
    async prepare() {
      prepared = await prepare();
    },
    async missingRights() {
      return database.query(
        `SELECT name AS table, array_agg(wanted) AS rights FROM unnest($1::text[]) AS name, unnest('{UPDATE,DELETE}'::text[]) AS wanted
         WHERE NOT has_table_privilege(name, wanted) GROUP BY name ORDER BY name`,
        [(prepared ?? (await prepare())).tables.map(({ sql }) => sql)],
      );
    },
    async write(documents, { overwrite }) {
      const layout = prepared ?? (await prepare());
      prepared = layout;
      try {
        return await writeInPages({ database, layout, settings, overwrite }, documents);
      } catch (error) {
        // Someone may have changed the tables, so the retry looks at them again.
        prepared = undefined;
        throw error;
      }
    },
  };
}

/** Writes a page at a time, and a page with a faulty document one by one, so that the document fails alone. */
async function writeInPages(target: Target, documents: StoredDocument[], size = PAGE_SIZE): Promise<StoreOutcome[]> {
  const outcomes: StoreOutcome[] = [];
  for (let start = 0; start < documents.length; start += size) {
    const page = documents.slice(start, start + size);
    try {
      outcomes.push(...(await writePage(target, page)));
    } catch (error) {
      if (!(error instanceof DocumentFault)) throw error;
      outcomes.push(...(page.length === 1 ? [{ error: error.message }] : await writeInPages(target, page, 1)));
    }
  }
  return outcomes;
}

/** Writes the documents in one transaction, or throws and writes none. */
async function writePage(target: Target, page: StoredDocument[], isRetry = false): Promise<StoreOutcome[]> {
  const { database, layout, settings } = target;
  // The user's hooks run before any lock is taken.
  const documents: KeyedDocument[] = [];
  for (const document of page) {
    checkId(document.id);
    const records = await layout.recordsOf(document.id, document.value, document.links);
    documents.push({ ...document, records, keys: businessKeysOf(layout, settings.key ?? [], records) });
  }
  let statements: Statements | undefined;
  try {
    return await transaction(database, async (db) => {
      statements = new Statements(db);
      // Writers of a table take turns. Locks on single keys could not know which keys Postgres holds equal.
      await lock(db, layout.locks);
      await layout.makeRoom?.(
        db,
        documents.flatMap(({ records }) => records),
      );
      await preferIndexes(db);
      const outcomes: StoreOutcome[] = [];
      for (const turn of turnsOf(documents)) outcomes.push(...(await takeTurn({ ...target, statements }, turn)));
      return outcomes;
    });
  } catch (error) {
    if (!statements || !isDataError(error)) throw error;
    // A page is written again one by one, so only a single document's fault is worth tracing to its column.
    if (page.length > 1) throw new DocumentFault(layout.root.table.name, 'a document of the page is at fault');
    // The user's own application may have just added the row that we were adding.
    if (codeOf(error) === UNIQUE_VIOLATION && !isRetry) return writePage(target, page, true);
    throw await statements.faultOf(database, error);
  }
}

/** An id or a business key that comes again starts a new turn, which sees what the earlier ones wrote. */
function* turnsOf(documents: KeyedDocument[]): Generator<KeyedDocument[]> {
  let turn: KeyedDocument[] = [];
  const seen = new Set<string>();
  for (const document of documents) {
    // Two spellings of a related row may lead to the same one, so only the root's own columns tell keys apart here.
    const keys = [...document.keys.values()].map(({ parts }) =>
      JSON.stringify(parts.flatMap(({ via, value }) => (via.length > 0 ? [] : [String(value).toLowerCase()]))),
    );
    const names = [`id ${document.id}`, ...keys, ...[...document.keys.values()].map(({ digest }) => digest)];
    if (names.some((name) => seen.has(name))) {
      yield turn;
      turn = [];
      seen.clear();
    }
    turn.push(document);
    for (const name of names) seen.add(name);
  }
  yield turn;
}

function checkId(id: string): void {
  if (Buffer.byteLength(id) > LIMITS.idBytes || storableText(id) !== id) {
    throw new DocumentFault('_document', `an id must be valid text without NUL, of at most ${LIMITS.idBytes} bytes`);
  }
}
