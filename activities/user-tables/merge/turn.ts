import type { JsonObject } from '../../../shared/json/json.ts';
import { groupBy } from '../../../shared/lists.ts';
import type { Layout, StoreSettings } from '../layout.ts';
import { Accounts } from '../ledger/accounts.ts';
import { type Entry, isRoot } from '../ledger/entry.ts';
import { readEpochs } from '../ledger/epochs.ts';
import { type Account, contentDigest, rowDigest, type SharedMark, saveKeys } from '../ledger/ledger.ts';
import type { RecordRows } from '../row.ts';
import type { Statements, Stored } from '../statements.ts';
import type { StoreOutcome, Written } from '../store.ts';
import { Duplicates, isBefore, type KeyedDocument, type Resolution } from './duplicates.ts';
import { Merge, type MergeContext } from './merge.ts';
import { Pairing } from './pairing.ts';
import { checkSharedRows, findSharedRows, isShared, rowsUnder } from './shared-rows.ts';

const OUTDATED = 'Newer work on this document has been stored already, so this result was not.';

type Context = MergeContext & { layout: Layout; settings: StoreSettings };

interface Planned {
  document: KeyedDocument;
  resolution: Resolution;
  merge: Merge;
}

/** Stores documents with distinct ids and distinct business keys, while the tables' locks are held. */
export async function takeTurn(
  options: Pick<Context, 'layout' | 'settings' | 'overwrite'> & { statements: Statements },
  documents: KeyedDocument[],
): Promise<StoreOutcome[]> {
  const { tables } = options.layout;
  const epochs = await readEpochs(options.statements, tables);
  return new Turn({ ...options, tables, epochs }).write(documents);
}

class Turn {
  private readonly accounts: Accounts;
  private readonly duplicates: Duplicates;
  private readonly outcomes = new Map<KeyedDocument, StoreOutcome>();
  private readonly marks = new Map<string, SharedMark>();
  /** Those whose changes are yet to be written, which then share their statements. */
  private planned: Planned[] = [];

  constructor(private readonly context: Context) {
    this.accounts = new Accounts(context);
    this.duplicates = new Duplicates(context, this.accounts);
  }

  async write(documents: KeyedDocument[]): Promise<StoreOutcome[]> {
    const { overwrite, settings, statements } = this.context;
    const records = new Map(documents.map((document) => [document.id, document.records]));
    const isChanged = (account: Account): boolean => !isUpToDate(account, records.get(account.id) ?? []);
    // Another document of the turn may take over the rows of one that has not changed.
    const mayTakeOver = settings.onDuplicate === 'update' || documents.some(({ replaces }) => replaces);
    await this.accounts.open([...records.keys()], (account) => overwrite || mayTakeOver || isChanged(account));
    await this.duplicates.lookUp(documents.flatMap(({ keys }) => [...keys.values()]));
    for (const document of documents) await this.plan(document);
    await this.flush();
    await saveKeys(statements.db, [...this.marks.values()]);
    await this.accounts.save();
    return documents.map((document) => this.outcomes.get(document) as StoreOutcome);
  }

  private async plan(document: KeyedDocument): Promise<void> {
    const account = this.accounts.of(document.id);
    const { last } = account;
    if (last && !isBefore(last.order, document.order)) {
      this.outcomes.set(
        document,
        last.order === document.order ? last.outcome : this.untouched(account, 'skipped', [OUTDATED]),
      );
      return;
    }
    if (this.isStoredAlready(document, account)) {
      const outcome = this.untouched(account, 'unchanged', []);
      this.accounts.confirm(account, { order: document.order, outcome });
      this.outcomes.set(document, outcome);
      return;
    }
    const roots = document.records.map(({ root }) => root);
    // Earlier documents may be about to write a row that this one shares or repeats.
    const shared = rowsUnder(roots).filter(isShared);
    if (shared.some(({ match }) => match !== 'linked') || this.duplicates.mayClash(document)) await this.flush();
    const found = await findSharedRows(this.context.statements, roots);
    const doubts = shared.length > 0 ? await checkSharedRows(this.context.statements, roots, found) : [];
    const resolution = await this.duplicates.resolve(document, found);
    if ('duplicate' in resolution) {
      this.outcomes.set(document, resolution);
      return;
    }
    resolution.warnings.push(...doubts);
    // The step may have lost its key.
    if (!this.context.settings.key) for (const entry of account.entries) if (!entry.hasLeft) delete entry.businessKey;
    const standing = new Map([...found, ...resolution.skipped]);
    const pairing = new Pairing(document.records, account.entries, standing, resolution.settled);
    this.planned.push({ document, resolution, merge: new Merge(this.context, pairing) });
  }

  private async flush(): Promise<void> {
    const { planned } = this;
    this.planned = [];
    const merges = planned.map(({ merge }) => merge);
    await Merge.apply(this.context.statements, merges);
    for (const one of planned) this.outcomes.set(one.document, this.settle(one));
  }

  private settle({ document, resolution, merge }: Planned): Written {
    const { id, order, records, keys } = document;
    const account = this.accounts.change(this.accounts.of(id));
    const { entries, ofRows } = merge.settle();
    account.entries = entries;
    for (const record of records) {
      const entry = ofRows.get(record.root);
      if (!entry) continue;
      entry.businessKey = keys.get(record)?.digest;
      delete account.yielded[entry.businessKey ?? ''];
      // The base of a deleted row has not moved on.
      if (entry.current && entry.content !== record.content) Object.assign(entry, { content: record.content, order });
    }
    this.markSharedRows(account, merge);

    const written = groupBy(merge.written, ({ kind }) => kind.table);
    const outcome: Written = {
      action: actionOf(records, resolution, merge),
      keys: records.flatMap(({ root }) => keysOf(merge.storedOf(root))),
      rows: Object.fromEntries(this.context.tables.map((table) => [table.name, written.get(table)?.length ?? 0])),
      warnings: [...resolution.warnings, ...merge.warnings],
      made: madeBy(merge),
    };
    account.last = { order, outcome };
    account.names = resolution.names.length > 0 ? resolution.names : undefined;
    return outcome;
  }

  private markSharedRows(account: Account, merge: Merge): void {
    for (const row of merge.pairing.missingShared.keys()) {
      const { sql: table } = row.kind.table;
      const stored = merge.storedOf(row);
      if (!stored) continue;
      const { key } = stored;
      const digest = rowDigest({ table, key });
      this.marks.set(digest, {
        digest,
        epoch: this.context.epochs.get(table) ?? 0,
        isPart: !isShared(row),
        content: contentDigest(stored),
      });
      if (isShared(row)) account.shared.push({ table, key });
    }
  }

  /** Spares most documents of a repeated run the merge, which would find nothing to do or to say. */
  private isStoredAlready({ records, keys }: KeyedDocument, account: Account): boolean {
    const { overwrite, settings } = this.context;
    if (overwrite || !account.last || keys.size < (settings.key ? records.length : 0)) return false;
    const hasKey = (root: Entry, index: number): boolean =>
      root.businessKey === keys.get(records[index] as RecordRows)?.digest;
    return (
      isUpToDate(account, records) && account.entries.every(({ current }) => current) && rootsOf(account).every(hasKey)
    );
  }

  private untouched(account: Account, action: Written['action'], warnings: string[]): Written {
    const rows = Object.fromEntries(this.context.tables.map(({ name }) => [name, 0]));
    return { action, keys: rootsOf(account).flatMap(({ current }) => keysOf(current)), rows, warnings };
  }
}

function rootsOf({ entries }: Account): Entry[] {
  return entries.filter((entry) => isRoot(entry) && !entry.hasLeft);
}

function isUpToDate(account: Account, records: RecordRows[]): boolean {
  const contents = rootsOf(account).map(({ content }) => content ?? 'unknown');
  const isOpen = account.entries.some(({ disputed, doubted }) => disputed?.length || doubted?.length);
  return !isOpen && String(contents) === String(records.map(({ content }) => content));
}

function actionOf(records: RecordRows[], { skipped, equal }: Resolution, merge: Merge): Written['action'] {
  const stored = records.filter(({ root }) => merge.storedOf(root) && (!skipped.has(root) || equal.has(root)));
  if (merge.written.length === 0 && !merge.hasDeleted)
    return stored.length === 0 && records.length > 0 ? 'skipped' : 'unchanged';
  const own = stored.filter(({ root }) => !skipped.has(root));
  return own.length > 0 && own.every(({ root }) => merge.inserts.has(root)) ? 'inserted' : 'updated';
}

function madeBy(merge: Merge): Written['made'] {
  const made = [...merge.inserts].flatMap((row) =>
    row.match === 'new' ? keysOf(merge.storedOf(row)).map((key) => [row.mention, key]) : [],
  );
  return made.length > 0 ? Object.fromEntries(made) : undefined;
}

function keysOf(row: Stored | undefined): JsonObject[] {
  return row ? [Object.fromEntries(Object.keys(row.key).map((name) => [name, row.values[name] ?? null]))] : [];
}
