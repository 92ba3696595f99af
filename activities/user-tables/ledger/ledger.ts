import type { Sql } from '../../../db/connections.ts';
import { claimOwnNamespace } from '../../../db/namespaces.ts';
import { digestOf } from '../../../shared/digest.ts';
import { messageOf, TercetError } from '../../../shared/errors.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';
import type { Key } from '../row.ts';
import { isRefusal } from '../sql.ts';
import { keyText, type Stored } from '../statements.ts';
import type { Written } from '../store.ts';
import type { Entry } from './entry.ts';

const TABLES = [
  // Digests hardly compress, and to try takes longer than to write them.
  `CREATE TABLE tercet.stored_documents (
  scope text, document text, account json NOT NULL, last json, names text[], PRIMARY KEY (document, scope))
  WITH (toast_tuple_target = 8000)`,
  `CREATE TABLE tercet.stored_keys (
  digest text PRIMARY KEY, scope text, document text, epoch integer, is_part boolean, content text)`,
  'CREATE INDEX ON tercet.stored_keys (document)',
  'CREATE TABLE tercet.stored_columns (relation text PRIMARY KEY, names text[] NOT NULL)',
  'CREATE TABLE tercet.stored_tables (relation text PRIMARY KEY, file text NOT NULL, epoch integer NOT NULL)',
];

/** All that the ledger knows of a document. */
export interface Account {
  id: string;
  entries: Entry[];
  /** The newest write, for a repeat of it. */
  last?: { order: string; outcome: Written };
  /** The other documents that this outcome tells of, which `forget` must be able to take out. */
  names?: string[];
  /** By business key, the content of its records that another copy has superseded. */
  yielded: Record<string, string>;
  /** The shared rows that it has inserted. */
  shared: Pick<Entry, 'table' | 'key'>[];
  /** The digests that `stored_keys` leads to it by. */
  claims: Set<string>;
}

export interface Owner {
  scope: string;
  document: string;
}

/** Says that tercet inserted a shared row. It belongs to no document, and holds only digests. */
export interface SharedMark {
  digest: string;
  epoch: number;
  /** It has no key of its own, and is there for the sake of another shared row. */
  isPart: boolean;
  /** Of the row as it was inserted. Unknown for one of format version 1. */
  content?: string | null;
}

interface SavedRow {
  id: string;
  /** `holders` has the index of each entry's holder. */
  account: Pick<Account, 'entries' | 'yielded' | 'shared'> & { holders: number[] };
  last: string | null;
  names: string[] | null;
  claims: string[];
}

export function newAccount(id: string): Account {
  return { id, entries: [], yielded: {}, shared: [], claims: new Set() };
}

export function rowDigest({ table, key }: Pick<Entry, 'table'> & { key: Key }): string {
  return digestOf([table, keyText(key)]);
}

/** A column that is added later, and stays null, changes nothing in it. */
export function contentDigest({ values }: Stored): string {
  return digestOf(Object.entries(values).filter(([, value]) => value !== null));
}

export async function tableExists(db: Sql, sql: string): Promise<boolean> {
  const [found] = await db.query<{ exists: boolean }>('SELECT to_regclass($1) IS NOT NULL AS exists', [sql]);
  return found?.exists === true;
}

export async function createLedger(db: Sql): Promise<void> {
  if (await tableExists(db, 'tercet.stored_tables')) return;
  try {
    await claimOwnNamespace(db);
    // Another may have made it while we waited, which to_regclass would not see yet.
    const made = await db.query(`SELECT FROM pg_tables WHERE schemaname = 'tercet' AND tablename = 'stored_tables'`);
    if (made.length === 0) for (const statement of TABLES) await db.query(statement);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const reason = `tercet notes what it has stored in the Postgres schema tercet, and cannot set that up: ${messageOf(error)}`;
    const remedy = 'Run CREATE SCHEMA tercet AUTHORIZATION followed by the name of this database user';
    throw new TercetError('usage', `${reason}. ${remedy}.`, { cause: error });
  }
}

/** The accounts of one scope's documents, in the database that holds their rows. */
export class Ledger {
  constructor(
    private readonly db: Sql,
    readonly scope: string,
  ) {}

  async read(ids: string[]): Promise<Account[]> {
    const rows = await this.db.query<SavedRow>(
      `SELECT document AS id, account, last::text, names,
         ARRAY(SELECT digest FROM tercet.stored_keys k WHERE k.document = d.document AND k.scope = $1) AS claims
       FROM tercet.stored_documents d WHERE scope = $1 AND document = ANY($2)`,
      [this.scope, ids],
    );
    return rows.map(({ id, account, last, names, claims }) => {
      const { entries, holders, yielded, shared } = account;
      for (const [index, entry] of entries.entries()) entry.holder = entries[holders[index] ?? -1];
      const write = last === null ? undefined : (parseJson(last) as unknown as Account['last']);
      return { id, entries, yielded, shared, last: write, names: names ?? undefined, claims: new Set(claims) };
    });
  }

  async save(accounts: Account[]): Promise<void> {
    if (accounts.length === 0) return;
    const rows = accounts.map(({ id, entries, last, names, yielded, shared }) => {
      const numbers = new Map<Entry | undefined, number>(entries.map((entry, index) => [entry, index]));
      const account: SavedRow['account'] = {
        entries: entries.map((entry) => ({ ...entry, holder: undefined, current: undefined })),
        holders: entries.map(({ holder }) => numbers.get(holder) ?? -1),
        yielded,
        shared,
      };
      return { id, account, last: last && stringifyJson(last), names };
    });
    await this.db.query(
      `INSERT INTO tercet.stored_documents (scope, document, account, last, names)
       SELECT $1, id, account, last::json, names
       FROM json_to_recordset($2) AS given(id text, account json, last text, names text[])
       ON CONFLICT (document, scope) DO UPDATE SET (account, last, names) = (excluded.account, excluded.last, excluded.names)`,
      [this.scope, JSON.stringify(rows)],
    );
    await this.saveClaims(accounts);
  }

  /** For accounts in which nothing else has changed. */
  async saveLastWrites(accounts: Account[]): Promise<void> {
    if (accounts.length === 0) return;
    await this.db.query(
      `UPDATE tercet.stored_documents SET last = given.last, names = NULL
       FROM json_to_recordset($2) AS given(id text, last json) WHERE scope = $1 AND document = given.id`,
      [this.scope, stringifyJson(accounts.map(({ id, last }) => ({ id, last })))],
    );
  }

  async ownersOf(digests: string[]): Promise<Map<string, Owner>> {
    if (digests.length === 0) return new Map();
    const rows = await this.db.query<Owner & { digest: string }>(
      'SELECT digest, scope, document FROM tercet.stored_keys WHERE digest = ANY($1) AND document IS NOT NULL',
      [digests],
    );
    return new Map(rows.map((row) => [row.digest, row]));
  }

  /** Takes the documents out of the ledger, and out of what it keeps for others. Gives those others' ids. */
  async erase(ids: string[]): Promise<string[]> {
    const parameters = [this.scope, ids];
    await this.db.query('DELETE FROM tercet.stored_keys WHERE scope = $1 AND document = ANY($2)', parameters);
    await this.db.query('DELETE FROM tercet.stored_documents WHERE scope = $1 AND document = ANY($2)', parameters);
    const naming = await this.db.query<Owner & Required<Pick<Account, 'last'>>>(
      'SELECT scope, document, last FROM tercet.stored_documents WHERE names && $1 FOR UPDATE',
      [ids],
    );
    for (const { scope, document, last } of naming) {
      Object.assign(last.outcome, { keys: [], warnings: [] });
      await new Ledger(this.db, scope).saveLastWrites([{ ...newAccount(document), last }]);
    }
    return naming.flatMap(({ scope, document }) => (scope === this.scope ? document : []));
  }

  /** A row that stands claims its key, and so displaces whoever had a row with that key before. */
  private async saveClaims(accounts: Account[]): Promise<void> {
    const added = new Map<string, string>();
    const dropped: { digest: string; document: string }[] = [];
    for (const { id, entries, claims } of accounts) {
      const wanted = new Set<string>();
      for (const entry of entries) {
        if (!entry.isClaimed) continue;
        for (const digest of [rowDigest(entry), ...(entry.businessKey ? [entry.businessKey] : [])]) {
          wanted.add(digest);
          if (entry.current && !claims.has(digest)) added.set(digest, id);
        }
      }
      for (const digest of claims) if (!wanted.has(digest)) dropped.push({ digest, document: id });
    }
    if (dropped.length > 0) {
      await this.db.query(
        `DELETE FROM tercet.stored_keys k USING json_to_recordset($2) AS given(digest text, document text)
         WHERE k.digest = given.digest AND k.document = given.document AND k.scope = $1`,
        [this.scope, JSON.stringify(dropped)],
      );
    }
    await saveKeys(
      this.db,
      [...added].map(([digest, document]) => ({ digest, scope: this.scope, document })),
    );
  }
}

export async function saveKeys(db: Sql, keys: (SharedMark | (Owner & { digest: string }))[]): Promise<void> {
  if (keys.length === 0) return;
  await db.query(
    `INSERT INTO tercet.stored_keys (digest, scope, document, epoch, is_part, content)
     SELECT * FROM json_to_recordset($1) AS given(digest text, scope text, document text, epoch integer, "isPart" boolean, content text)
     ON CONFLICT (digest) DO UPDATE SET (scope, document, epoch, is_part, content) =
       (excluded.scope, excluded.document, excluded.epoch, excluded.is_part, excluded.content)`,
    [JSON.stringify(keys)],
  );
}

export function readMarks(db: Sql, digests: string[]): Promise<SharedMark[]> {
  return db.query(
    'SELECT digest, epoch, is_part AS "isPart", content FROM tercet.stored_keys WHERE digest = ANY($1) AND document IS NULL',
    [digests],
  );
}

export async function removeMarks(db: Sql, digests: string[]): Promise<void> {
  if (digests.length > 0) await db.query('DELETE FROM tercet.stored_keys WHERE digest = ANY($1)', [digests]);
}
