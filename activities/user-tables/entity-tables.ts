import type { DataSource } from 'typeorm';
import type { EntityModel } from '../../loader/entities/entity-model.ts';
import { codeOf } from '../../shared/errors.ts';
import { prepareEntityTables } from './entities/prepare.ts';
import { type DocumentRows, replaceDocument } from './entities/replace.ts';
import { rowsOf } from './entities/rows.ts';
import { Statements } from './entities/statements.ts';
import type { Tables } from './entities/tables.ts';
import { isDataError } from './faults.ts';
import { pagedStore } from './pages.ts';
import { lock, preferIndexes, transaction } from './sql.ts';
import type { Store, StoredDocument, StoreOutcome } from './store.ts';

const UNIQUE_VIOLATION = '23505';

/**
 * The store that writes a user's own tables.
 * @param scope a document replaces the rows that it was given under the same scope.
 */
export function entityTables(dataSource: DataSource, model: EntityModel, scope: string): Store {
  async function writePage(tables: Tables, page: StoredDocument[], isRetry = false): Promise<StoreOutcome[]> {
    // The user's hooks run before any lock is taken.
    const documents: DocumentRows[] = [];
    for (const { id, value } of page) documents.push({ scope, id, roots: await rowsOf(model, value) });
    let statements: Statements | undefined;
    try {
      return await transaction(dataSource, async (db) => {
        statements = new Statements(db, tables);
        // Writers of a table take turns. Locks on single keys could not know which keys Postgres holds equal.
        await lock(db, 'exclusive', tables.names);
        await preferIndexes(db);
        const outcomes: StoreOutcome[] = [];
        for (const document of documents) outcomes.push({ rows: await replaceDocument(statements, document) });
        return outcomes;
      });
    } catch (error) {
      if (!statements || !isDataError(error)) throw error;
      // The user's own application may have just added the shared row that we were adding.
      if (codeOf(error) === UNIQUE_VIOLATION && page.length === 1 && !isRetry) return writePage(tables, page, true);
      throw await statements.faultOf(dataSource, error);
    }
  }

  return pagedStore(() => prepareEntityTables(dataSource, model), writePage);
}
