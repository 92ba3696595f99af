import type { Layout, StoreSettings } from '../layout.ts';
import type { Statements } from '../statements.ts';
import { adopt } from './adopt.ts';
import { type Epochs, readCurrent } from './epochs.ts';
import { type Account, Ledger, newAccount } from './ledger.ts';

/** The accounts that one turn at the tables has opened, each with its rows as they stand. */
export class Accounts {
  readonly ledger: Ledger;
  private readonly opened = new Map<string, Account>();
  private readonly changed = new Set<Account>();
  private readonly confirmed = new Set<Account>();

  constructor(
    private readonly context: { statements: Statements; layout: Layout; settings: StoreSettings; epochs: Epochs },
  ) {
    this.ledger = new Ledger(context.statements.db, context.layout.scope);
  }

  /** @param mayChange says whose rows to lock. A lock writes to the row's page, and waits for the application. */
  async open(ids: string[], mayChange: (account: Account) => boolean = () => true): Promise<void> {
    const { statements, layout, epochs } = this.context;
    const wanted = [...new Set(ids)].filter((id) => !this.opened.has(id));
    if (wanted.length === 0) return;
    const known = await this.ledger.read(wanted);
    for (const lock of [true, false]) {
      const accounts = known.filter((account) => mayChange(account) === lock);
      await readCurrent(statements, accounts, { tables: layout.tables, epochs, lock });
    }
    for (const account of known) this.opened.set(account.id, account);
    const unknown = wanted.filter((id) => !this.opened.has(id));
    for (const id of unknown) this.opened.set(id, newAccount(id));
    for (const account of await adopt(this.context, unknown)) this.opened.set(account.id, this.change(account));
  }

  of(id: string): Account {
    return this.opened.get(id) as Account;
  }

  change(account: Account): Account {
    this.changed.add(account);
    return account;
  }

  /** Notes a write that has found nothing to do. */
  confirm(account: Account, last: Account['last']): void {
    this.confirmed.add(Object.assign(account, { last, names: undefined }));
  }

  async save(): Promise<void> {
    await this.ledger.save([...this.changed]);
    await this.ledger.saveLastWrites([...this.confirmed].filter((account) => !this.changed.has(account)));
  }
}
