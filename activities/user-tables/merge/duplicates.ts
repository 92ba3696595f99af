import { digestOf } from '../../../shared/digest.ts';
import { mentionOf } from '../../../shared/documents.ts';
import { someOf } from '../../../shared/lists.ts';
import { givenCell } from '../../../shared/tables/cells.ts';
import type { Layout, StoreSettings, Trace } from '../layout.ts';
import type { Accounts } from '../ledger/accounts.ts';
import { cellIn, type Entry, isRoot, withParts } from '../ledger/entry.ts';
import type { Epochs } from '../ledger/epochs.ts';
import { type Account, type Owner, rowDigest } from '../ledger/ledger.ts';
import { observe } from '../ledger/observe.ts';
import { typeIn } from '../live-tables.ts';
import type { RecordRows, Row } from '../row.ts';
import { keyText, type Statements, type Stored } from '../statements.ts';
import type { Duplicate, StoredDocument } from '../store.ts';
import { type BusinessKey, matchKeys, pointersOf, prefixOf } from './business-keys.ts';
import { differencesOf } from './differences.ts';
import { mentionsOf } from './pairing.ts';
import { rowName } from './warnings.ts';

/** In place of the content of a superseded record, where that is not known. */
const ANY_CONTENT = '*';

interface Context {
  statements: Statements;
  layout: Layout;
  settings: StoreSettings;
  epochs: Epochs;
  overwrite: boolean;
}

export interface KeyedDocument extends StoredDocument {
  records: RecordRows[];
  keys: Map<RecordRows, BusinessKey>;
}

/** What the business keys make of a document's records. */
export interface Resolution {
  /** The entry of each root that has a key, or none if it is new. */
  settled: Map<Row, Entry | undefined>;
  /** The roots that are not stored, each with the row that stands for it. */
  skipped: Map<Row, Stored>;
  /** Those of them that would change nothing anyway. */
  equal: Set<Row>;
  warnings: string[];
  /** The documents that the warnings name. */
  names: string[];
}

/** The record that has a key already. */
interface Rival {
  root: Entry;
  entries: Entry[];
  /** The document that it came from. A row of the application's own has none. */
  owner?: Owner;
  /** Missing also where another step wrote the row, which then stays that step's. */
  account?: Account;
}

/** A document's own root entries. */
interface Roots {
  byKey: Map<string | undefined, Entry>;
  byRow: Map<string, Entry>;
  /** Those that were written without this `key`, or with a null in it. */
  unkeyed: Set<Entry>;
}

/** Finds the records that documents' business keys stand for, and applies `onDuplicate`. */
export class Duplicates {
  private matches = new Map<BusinessKey, Stored[]>();
  private owners = new Map<string, Owner>();

  constructor(
    private readonly context: Context,
    private readonly accounts: Accounts,
  ) {}

  /** Looks up all keys at once. No two of them may be the same. */
  async lookUp(keys: BusinessKey[]): Promise<void> {
    const { statements, layout } = this.context;
    this.matches = await matchKeys(statements, layout, keys);
    const rows = [...this.matches.values()].flat().map((row) => this.digestOf(row));
    this.owners = await this.accounts.ledger.ownersOf([...keys.map(({ digest }) => digest), ...rows]);
  }

  /** Whether the ledger gives one of the document's keys, or a row that has it, to another document. */
  mayClash({ id, keys }: KeyedDocument): boolean {
    const digests = [...keys.values()].flatMap((key) => [
      key.digest,
      ...(this.matches.get(key) ?? []).map((row) => this.digestOf(row)),
    ]);
    return digests.some((digest) => (this.owners.get(digest)?.document ?? id) !== id);
  }

  /** Moves the records that the document updates to its account. Changes nothing if it gives a duplicate. */
  async resolve(document: KeyedDocument, found: Map<Row, Stored>): Promise<Resolution | { duplicate: Duplicate }> {
    const { key: paths = [], onDuplicate = 'fail' } = this.context.settings;
    const account = this.accounts.of(document.id);
    const resolution: Resolution = {
      settled: new Map(),
      skipped: new Map(),
      equal: new Set(),
      warnings: [],
      names: [],
    };
    const roots = rootsOf(account, paths);
    const clashes = [];
    for (const record of paths.length > 0 ? document.records : []) {
      const key = document.keys.get(record);
      if (!key) {
        const missing = paths.filter((path) => record.keyParts(path).length === 0).join(', ');
        resolution.warnings.push(
          `${subjectOf(record)} has no value for ${missing}, so its key cannot show a duplicate.`,
        );
        continue;
      }
      const entry = this.ownEntry(roots, record, key);
      if (entry) roots.unkeyed.delete(entry);
      resolution.settled.set(record.root, entry);
      const rival = entry && this.holdsOn(entry, key) ? undefined : await this.rivalOf(key, account);
      if (!rival) continue;
      const differences = differencesOf(record, rival.root, rival.entries, found);
      const message = this.messageOf(record, rival, differences);
      const hasYielded = [record.content, ANY_CONTENT].includes(account.yielded[key.digest] ?? '');
      clashes.push({ record, key, rival, message, hasYielded, isEqual: differences.length === 0 });
    }

    const open = clashes.filter(({ hasYielded }) => !hasYielded);
    const record = digestOf(open.map(({ rival }) => rowDigest(rival.root)));
    const isApproved = document.replaces === record;
    const [first] = open;
    if (first && !isApproved && (onDuplicate === 'fail' || onDuplicate === 'review')) {
      const more = open.length > 1 ? ` ${open.length - 1} more of its records are duplicates.` : '';
      const pointers = open.flatMap((clash) => pointersOf(clash.record, paths));
      return {
        duplicate: { record, message: first.message + more, paths: pointers, other: this.describe(first.rival) },
      };
    }
    for (const { record, key, rival, message, hasYielded, isEqual } of clashes) {
      const updates = isApproved || onDuplicate !== 'skip';
      const isOlder = hasYielded || (!isApproved && isBefore(document.order, rival.root.order ?? ''));
      const displaced = resolution.settled.get(record.root);
      if (displaced?.current) this.keep(displaced);
      if (rival.owner) resolution.names.push(rival.owner.document);
      if (updates && !isOlder && !isEqual) {
        this.takeOver(account, rival, displaced, key);
        resolution.settled.set(record.root, rival.root);
        resolution.warnings.push(`${message} This one has updated it.`);
        continue;
      }
      resolution.settled.delete(record.root);
      resolution.skipped.set(record.root, rival.root.current as Stored);
      if (updates) account.yielded[key.digest] = record.content;
      if (updates && isEqual) resolution.equal.add(record.root);
      resolution.warnings.push(
        `${message} This one was not stored${updates && !isEqual ? ', since it is older' : ''}.`,
      );
    }
    return resolution;
  }

  /** The root that the document itself has written for this key. */
  private ownEntry({ byKey, byRow, unkeyed }: Roots, record: RecordRows, key: BusinessKey): Entry | undefined {
    const standing = (this.matches.get(key) ?? []).map((row) => byRow.get(keyText(row.key)));
    const known = byKey.get(key.digest) ?? standing.find(Boolean);
    if (known) return known;
    // A lone root without a key is the same one, unless its values say otherwise.

    const [lone] = record.pointer === '' ? unkeyed : [];
    if (lone && !this.contradicts(lone, record, key)) return lone;
    if (lone) this.keep(lone);
    return [...unkeyed].find(({ content }) => content === record.content);
  }

  /** From now on the root stays, like any with a business key, though its values for that key are not known. */
  private keep(root: Entry): void {
    root.businessKey = prefixOf(this.context.settings.key ?? []) + rowDigest(root);
  }

  private contradicts(entry: Entry, record: RecordRows, { parts }: BusinessKey): boolean {
    const { table } = this.context.layout.root;
    if (entry.content === record.content) return false;
    const mentions = mentionsOf(record.root);
    return parts.some(({ via: [step], column, value }) => {
      const name = step?.joins[0]?.holder ?? column;
      const before = cellIn(entry.given, name);
      if (!before) return false;
      if (!step) return before !== givenCell(value, typeIn(table, name));
      return !cellIn(mentions, name) || cellIn(mentions, name) !== cellIn(entry.mentions, name);
    });
  }

  /** Whether the document keeps to its own row, or to that row's deletion, whatever else has the key. */
  private holdsOn(entry: Entry, key: BusinessKey): boolean {
    const { epochs, overwrite } = this.context;
    if (!entry.current) return !overwrite && entry.epoch === epochs.get(entry.table);
    const standing = this.matches.get(key) ?? [];
    return entry.businessKey === key.digest || standing.some((row) => keyText(row.key) === keyText(entry.key));
  }

  /** The ledger knows a record by the key that it came with, also after the application has edited that. */
  private async rivalOf(key: BusinessKey, own: Account): Promise<Rival | undefined> {
    const { statements, layout } = this.context;
    const written = await this.writtenBy(this.owners.get(key.digest), own, (root) => root.businessKey === key.digest);
    const [row] = this.matches.get(key) ?? [];
    if (written || !row) return written;
    const document = this.owners.has(this.digestOf(row)) ? undefined : await layout.writerOf(statements, row);
    const owner = document === undefined ? this.owners.get(this.digestOf(row)) : { scope: layout.scope, document };
    const standing = await this.writtenBy(owner, own, (root) => keyText(root.key) === keyText(row.key));
    if (standing) return standing;

    const roots = (await statements.read(layout.root.table, [row.key], { lock: true })).flat();
    // What the row only refers to is not the record's to change.
    const judge: Trace['judge'] = (_table, _row, slot) => (slot?.isReferred ? undefined : 'foreign');
    const entries = await observe(this.context, layout.root, { roots, judge });

    return entries[0] && { root: entries[0], entries, owner: owner?.scope === layout.scope ? undefined : owner };
  }

  private async writtenBy(
    owner: Owner | undefined,
    own: Account,
    isSought: (root: Entry) => boolean,
  ): Promise<Rival | undefined> {
    if (owner?.scope !== this.context.layout.scope || owner.document === own.id) return undefined;
    await this.accounts.open([owner.document]);
    const account = this.accounts.of(owner.document);
    const root = account.entries.find((entry) => isRoot(entry) && entry.current && isSought(entry));
    return root && { root, entries: withParts([root], account.entries), owner, account };
  }

  private takeOver(account: Account, rival: Rival, replaced: Entry | undefined, key: BusinessKey): void {
    const { root, entries, account: other } = rival;
    if (other) {
      const moved = new Set(entries);
      other.entries = other.entries.filter((entry) => !moved.has(entry));
      other.yielded[key.digest] = root.content ?? ANY_CONTENT;
      this.accounts.change(other);
    }
    const gone = new Set(replaced && !replaced.current ? withParts([replaced], account.entries) : []);
    account.entries = [...account.entries.filter((entry) => !gone.has(entry)), ...entries];
  }

  /** Another document's values are not copied, since they would outlive its `forget`. */
  private describe({ root, owner }: Rival): Duplicate['other'] {
    const { table, asked } = this.context.layout.root;
    const row = rowName(table.name, root.key);
    if (owner) return { row, document: mentionOf(owner.document) };
    return { row, values: Object.fromEntries(asked.map((column) => [column, root.current?.values[column] ?? null])) };
  }

  private messageOf(record: RecordRows, rival: Rival, differences: string[]): string {
    const { settings } = this.context;
    const { row, document } = this.describe(rival);
    const other = document ? `${document}, stored as ${row}` : `the application's ${row}`;
    const verdict = differences.length === 0 ? 'The records are equal' : `They differ in ${someOf(differences)}`;
    return `${subjectOf(record)} has the same ${settings.key?.join(' and ')} as ${other}. ${verdict}.`;
  }

  private digestOf({ key }: Stored): string {
    return rowDigest({ table: this.context.layout.root.table.sql, key });
  }
}

function rootsOf({ entries }: Account, paths: string[]): Roots {
  const roots = paths.length > 0 ? entries.filter(isRoot) : [];
  const prefix = roots.length > 0 ? prefixOf(paths) : '';
  return {
    byKey: new Map(roots.map((root) => [root.businessKey, root])),
    byRow: new Map(roots.flatMap((root) => (root.current ? [[keyText(root.key), root]] : []))),
    unkeyed: new Set(roots.filter(({ businessKey, hasLeft }) => !businessKey?.startsWith(prefix) && !hasLeft)),
  };
}

export function isBefore(order: string, other: string): boolean {
  return Buffer.compare(Buffer.from(order), Buffer.from(other)) < 0;
}

function subjectOf({ pointer }: RecordRows): string {
  return pointer === '' ? 'The record' : `The record ${pointer}`;
}
