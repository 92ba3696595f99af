import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import pg from 'pg';

const QUIET_MS = 5000;
/** The server ends a transaction whose client has said nothing for so long, and so frees its locks. */
export const ABANDONED_MS = 30_000;

/** What the server does with a statement of which its client has heard nothing. */
type Finding = 'working' | 'transferring' | 'nothing';
/** After so many such findings in a row, the connection is given up. A slow link may be moving a large value. */
const MOST_FINDINGS: Record<Finding, number> = { working: Infinity, transferring: 12, nothing: 2 };

const OF_TAG = 'FROM pg_stat_activity WHERE usename = session_user AND starts_with(query, $1)';
const LOOK = `SELECT CASE
  WHEN NOT current_setting('track_activities')::boolean THEN 'working'
  ELSE (SELECT max(CASE WHEN wait_event_type = 'Client' THEN 'transferring' ELSE 'working' END) ${OF_TAG} AND state = 'active')
END AS finding`;
const END = `SELECT pg_terminate_backend(pid) ${OF_TAG} AND state <> 'idle'`;

/**
 * A connection that notices when it has gone silent, as behind a firewall that has forgotten it. No timeout could tell that from a
 * slow statement, so it asks the server over another connection. Within a transaction it also shows the server that it lives.
 */
export class Session {
  isInTransaction = false;
  /** Marks its statements in `pg_stat_activity`. A process id would not do behind a pooler. */
  private readonly tag = `/*${randomBytes(6).toString('hex')}*/`;
  private readonly socket: Socket;
  private unanswered = 0;
  private findings = 0;
  private bytesRead = 0;

  constructor(
    private readonly client: pg.PoolClient,
    private readonly settings: pg.ClientConfig,
  ) {
    this.socket = (client as unknown as pg.Client).connection.stream as Socket;
    this.socket.setTimeout(QUIET_MS).on('timeout', () => void this.onQuiet().catch(() => {}));
    // Nothing follows a goodbye, and a silent server would never close its side.
    this.socket.once('finish', () => this.socket.destroy());
  }

  /** @param name has the server keep the statement's plan. */
  async query<Row>(text: string, values?: unknown[], name?: string): Promise<Row[]> {
    this.unanswered++;
    try {
      return (await this.client.query({ text: this.tag + text, values, name })).rows;
    } finally {
      this.unanswered--;
    }
  }

  /** Whether it ends at this process of the server. A pooler greets its clients with a process id of its own making. */
  endsAt(serverProcess: number | undefined): boolean {
    return serverProcess === Reflect.get(this.client, 'processID');
  }

  /** False if the connection is lost. */
  rollBack(): Promise<boolean> {
    this.isInTransaction = false;
    return this.query('ROLLBACK').then(
      () => true,
      () => false,
    );
  }

  private async onQuiet(): Promise<void> {
    if (this.unanswered === 0) return void (this.isInTransaction && (await this.query('SELECT')));
    if (this.socket.bytesRead > this.bytesRead) [this.findings, this.bytesRead] = [0, this.socket.bytesRead];
    this.socket.setTimeout(QUIET_MS);
    const finding = await this.askServer(LOOK);
    if (this.socket.bytesRead > this.bytesRead) return;
    this.findings = finding === 'working' ? 0 : this.findings + 1;
    if (this.findings < MOST_FINDINGS[finding]) return;
    this.socket.destroy(
      Object.assign(new Error('The connection to PostgreSQL has gone silent'), { code: 'ETIMEDOUT' }),
    );
    await this.askServer(END);
  }

  /** A server that refuses the question, or a pooler that lets it wait, is there and may well be working. */
  private async askServer(text: string): Promise<Finding> {
    const other = new pg.Client({ ...this.settings, query_timeout: QUIET_MS }).on('error', () => {});
    let isReached = false;
    try {
      await other.connect();
      isReached = true;
      return (await other.query<{ finding: Finding | null }>(text, [this.tag])).rows[0]?.finding ?? 'nothing';
    } catch (error) {
      return isReached || error instanceof pg.DatabaseError ? 'working' : 'nothing';
    } finally {
      void other.end();
    }
  }
}
