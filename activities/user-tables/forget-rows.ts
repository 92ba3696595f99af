import { escapeIdentifier, escapeLiteral } from 'pg';
import type { Transactional } from '../../db/connections.ts';
import { groupBy, someOf } from '../../shared/lists.ts';
import type { StoreStep } from '../../shared/pipeline/steps.ts';
import { sqlName } from '../../shared/tables/names.ts';
import { convertSharedEntries, hasOldEntries, takeOldEntries } from './entities/version-1.ts';
import { markEndOf, markOf, readTables } from './generated/catalog.ts';
import { type Epochs, readCurrent, readEpochs } from './ledger/epochs.ts';
import {
  type Account,
  contentDigest,
  createLedger,
  Ledger,
  readMarks,
  removeMarks,
  rowDigest,
  tableExists,
} from './ledger/ledger.ts';
import { hasKey, type LiveTable } from './live-tables.ts';
import { type RowName, release } from './merge/release.ts';
import { rowName } from './merge/warnings.ts';
import { entityScopeOf } from './open-store.ts';
import type { Key } from './row.ts';
import { currentNamespace, lock, qualified, transaction } from './sql.ts';
import { Statements } from './statements.ts';

interface ForgetRequest {
  pipeline: string;
  step: StoreStep;
  hasEntities: boolean;
  ids: string[];
  deleteRows: boolean;
  dryRun: boolean;
}

interface Forgotten {
  /** The number of rows, by table. */
  deleted: Record<string, number>;
  /** What stayed, and why. */
  notes: string[];
}

interface RowToDelete extends RowName {
  isShared?: boolean;
  /** The row that it is a part of, and stays with. */
  holder?: RowToDelete;
}

const EDITED = 'it is a shared row that the application has edited, or belongs with one';

/** Erases what the ledger knows of some documents, and on request their rows. It needs neither code nor schema. */
export function forgetRows(database: Transactional, request: ForgetRequest): Promise<Forgotten> {
  return transaction(database, async (db) => {
    // A dry run erases the bookkeeping too, since it reads some of it by taking it out, and then takes that back.
    await db.query('SAVEPOINT untouched');
    const forgotten = await new Erasure(new Statements(db), request, await currentNamespace(db)).run();
    if (request.dryRun) await db.query('ROLLBACK TO untouched');
    return forgotten;
  });
}

class Erasure {
  private readonly rows = new Map<string, RowToDelete>();
  private readonly edited = new Map<RowToDelete, string>();
  private readonly epochs: Epochs = new Map();
  private readonly notes: string[] = [];
  private readonly root: string;

  constructor(
    private readonly statements: Statements,
    private readonly request: ForgetRequest,
    private readonly namespace: string,
  ) {
    this.root = sqlName([request.step.table]);
  }

  async run(): Promise<Forgotten> {
    const { db } = this.statements;
    const { pipeline, step, hasEntities, ids, deleteRows } = this.request;
    const scope = hasEntities ? entityScopeOf(pipeline, step) : qualified(this.namespace, this.root);
    const ledger = new Ledger(db, scope);
    const isUpgraded = hasEntities && (await hasOldEntries(db));
    if (isUpgraded) await createLedger(db);
    const hasLedger = isUpgraded || (await tableExists(db, 'tercet.stored_tables'));
    await lock(db, hasEntities ? (hasLedger ? await this.knownTables(scope, isUpgraded) : []) : [scope]);

    const accounts = hasLedger ? await ledger.read(ids) : [];
    if (isUpgraded) await convertSharedEntries(db);
    const old = isUpgraded ? await takeOldEntries(this.statements, scope, ids) : [];
    const naming = hasLedger ? await ledger.erase(ids) : [];
    if (!deleteRows) return { deleted: {}, notes: [] };

    for (const id of new Set([...naming, ...accounts.flatMap(({ names = [] }) => names)])) {
      if (ids.includes(id)) continue;
      this.notes.push(
        `The document ${JSON.stringify(id)} is a duplicate, and may be left without a row. Forget it too, or run it again without --only-new.`,
      );
    }
    await this.addEntries(accounts);
    for (const { table, key, state } of old) if (state && state !== 'deleted') this.add({ table, key });
    if (!hasEntities) await this.addLabelledRows();
    else if (hasLedger) await this.addSharedRows(accounts.flatMap(({ shared }) => shared));
    return this.deleteRows();
  }

  /** Every table that a writer of these documents may be at. */
  private async knownTables(scope: string, isUpgraded: boolean): Promise<string[]> {
    const old = 'UNION SELECT relation FROM tercet.entity_rows WHERE scope = $1 AND document = ANY($2)';
    const tables = await this.statements.db.query<{ relation: string }>(
      `SELECT relation FROM tercet.stored_tables ${isUpgraded ? old : ''}`,
      isUpgraded ? [scope, this.request.ids] : [],
    );
    return tables.map(({ relation }) => relation);
  }

  private async addEntries(accounts: Account[]): Promise<void> {
    const entries = accounts.flatMap((account) => account.entries);
    const tables: LiveTable[] = [];
    for (const [sql, [entry]] of groupBy(entries, ({ table }) => table)) {
      const table = await this.tableOf(sql, entry?.key);
      if (table) tables.push(table);
    }
    await readCurrent(this.statements, accounts, { tables, epochs: this.epochs, lock: true });
    for (const { table, key, current, isForeign, holder } of entries) {
      if (current && !isForeign) this.add({ table, key });
      else if (current && this.request.hasEntities && !holder?.isForeign)
        this.note(table, [{ key }], 'the application inserted it');
    }
    for (const entry of entries) {
      const row = this.rows.get(rowDigest(entry));
      if (row && entry.holder) row.holder = this.rows.get(rowDigest(entry.holder));
    }
    if (accounts.some(({ yielded }) => Object.keys(yielded).length > 0)) {
      this.notes.push(
        `A record that step "${this.request.step.name}" has stored from another document with the same key stays. Forget that document too.`,
      );
    }
  }

  /** A generated table says itself whose its rows are, also those that no ledger knows. */
  private async addLabelledRows(): Promise<void> {
    const { db } = this.statements;
    for (const { name, comment } of await readTables(db, this.namespace, [], markEndOf(this.root))) {
      if (!comment?.endsWith(markOf(name, this.root))) continue;
      const table = qualified(this.namespace, name);
      const keys = await db.query<Key>(`SELECT _id FROM ${table} WHERE _document = ANY($1)`, [this.request.ids]);
      for (const key of keys) this.add({ table, key });
    }
  }

  /** The shared rows that tercet inserted and that these documents refer to, or once did, with their parts. */
  private async addSharedRows(inserted: RowName[]): Promise<void> {
    await this.addMarked(inserted, false);
    for (let done = 0; done < this.rows.size; ) {
      const fresh = [...this.rows.values()].slice(done);
      done = this.rows.size;
      for (const [sql, rows] of groupBy(fresh, ({ table }) => table)) {
        for (const { source, target, join } of await this.statements.catalog.foreignKeysOf(sql)) {
          if (source === sql) await this.addMarked(await this.joined(rows, 'r', target, join), false);
          const shared = rows.filter(({ isShared }) => isShared);
          if (target === sql) await this.addMarked(await this.joined(shared, 't', source, join), true);
        }
      }
    }
  }

  /** The rows of another table that a foreign key ties to these, which are its side `alias`. */
  private async joined(rows: RowToDelete[], alias: 'r' | 't', sql: string, join: string): Promise<RowToDelete[]> {
    const { catalog, db } = this.statements;
    const [own, other] = [await catalog.table(rows[0]?.table ?? sql), await catalog.table(sql)];
    if (rows.length === 0 || !own || !other?.primaryKey.length) return [];
    const far = alias === 'r' ? 't' : 'r';
    const texts = other.primaryKey.map((name) => `${escapeLiteral(name)}, ${far}.${escapeIdentifier(name)}::text`);
    const found = await db.query<{ index: number; key: Key }>(
      `SELECT e.index, json_build_object(${texts}) AS key FROM json_to_recordset($1) AS e(index integer, key jsonb)
         JOIN ${own.sql} ${alias} ON ${hasKey(alias, own, Object.keys(rows[0]?.key ?? {}))} JOIN ${sql} ${far} ON ${join}`,
      [JSON.stringify(rows.map(({ key }, index) => ({ index, key })))],
    );
    return found.map(({ index, key }) => ({ table: sql, key, holder: alias === 't' ? rows[index] : undefined }));
  }

  private async addMarked(rows: RowToDelete[], partsOnly: boolean): Promise<void> {
    const byDigest = new Map(rows.map((row) => [rowDigest(row), row]));
    for (const { digest, epoch, isPart, content } of await readMarks(this.statements.db, [...byDigest.keys()])) {
      const row = byDigest.get(digest) as RowToDelete;
      const table = await this.tableOf(row.table, row.key);
      if (!table || epoch !== this.epochs.get(row.table) || (partsOnly && !isPart) || this.rows.has(digest)) continue;
      const shared = { ...row, isShared: true };
      this.add(shared);
      const [[current] = []] = await this.statements.read(table, [row.key]);
      if (content && current && contentDigest(current) !== content) this.edited.set(shared, EDITED);
    }
  }

  private async deleteRows(): Promise<Forgotten> {
    const rows = [...this.rows.values()];
    const parts = groupBy(rows, ({ holder }) => holder);
    const { dryRun } = this.request;
    const { deleted, held } = await release(this.statements, rows, {
      dryRun,
      pinned: this.edited,
      partsOf: (row) => parts.get(row) ?? [],
    });
    await removeMarks(this.statements.db, deleted.filter(({ isShared }) => isShared).map(rowDigest));
    const reasonOf = (row: RowToDelete): string =>
      held.get(row) === EDITED
        ? EDITED
        : `${row.isShared ? 'it is shared, and ' : ''}${held.get(row)} points at it or at a row that needs it`;
    for (const [table, ofTable] of groupBy([...held.keys()], (row) => row.table))
      for (const [reason, kept] of groupBy(ofTable, reasonOf)) this.note(table, kept, reason);
    const counts = [...groupBy(deleted, ({ table }) => this.nameOf(table))].map(([name, { length }]) => [name, length]);
    return { deleted: Object.fromEntries(counts), notes: this.notes };
  }

  /** Also learns its epoch. A table that is gone has no rows to delete. */
  private async tableOf(sql: string, key: Key = {}): Promise<LiveTable | undefined> {
    const live = await this.statements.catalog.table(sql);
    const table = live && { ...live, primaryKey: live.primaryKey.length > 0 ? live.primaryKey : Object.keys(key) };
    if (table && !this.epochs.has(sql))
      this.epochs.set(sql, (await readEpochs(this.statements, [table])).get(sql) ?? 0);
    return table;
  }

  private add(row: RowToDelete): void {
    if (!this.rows.has(rowDigest(row))) this.rows.set(rowDigest(row), row);
  }

  private note(table: string, rows: { key: Key }[], reason: string): void {
    const names = someOf(rows.map(({ key }) => rowName(this.nameOf(table), key)));
    this.notes.push(rows.length > 1 ? `${names} stay. For each, ${reason}.` : `${names} stays, because ${reason}.`);
  }

  private nameOf(sql: string): string {
    const names = [...sql.matchAll(/"((?:[^"]|"")*)"/g)].map(([, name = '']) => name.replaceAll('""', '"'));
    return names.slice(names[0] === this.namespace ? 1 : 0).join('.');
  }
}
