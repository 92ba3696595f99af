import { randomBytes } from 'node:crypto';
import { EventEmitter, once, setMaxListeners } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { billOf, fileOf, storyOf } from './bills.ts';

const PATIENCE_MS = 20_000;
export const EDITED_DUE = '2030-01-01';

/** The user's side: it uploads bills, reviews them and edits their rows, and learns of progress through webhooks alone. */
export class Application {
  secret = `whsec_${randomBytes(32).toString('base64')}`;
  /** By `webhook-id`. */
  events = new Map();
  /** What becomes of the next webhooks: a status, or `hang`. */
  troubles = [];
  /** The versions that tercet has acknowledged, as `id version`. */
  acknowledged = [];
  /** The numbers of the bills whose rows it has edited. */
  edited = [];
  /** What each unfinished bill waits for. */
  unfinished = new Map();
  /** Answers that no fault explains. */
  surprises = [];
  reviews = 0;
  pauses = 0;
  deployment;
  private heard = new EventEmitter().setMaxListeners(0);
  private statuses = new Map();
  private troubled = new Set();
  private closing = new AbortController();
  private server = createServer((request, response) => this.receive(request, response).catch(() => response.destroy()));

  async listen() {
    setMaxListeners(0, this.closing.signal);
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${this.server.address().port}/hook`;
  }

  close() {
    this.closing.abort();
    this.server.close().closeAllConnections();
  }

  /** Takes a bill through its whole story. */
  begin(number) {
    this.unfinished.set(number, 'its upload');
    this.handle(number)
      .catch((error) => this.closing.signal.aborted || this.surprises.push(`Bill ${number}: ${error.message}`))
      .finally(() => this.unfinished.delete(number));
  }

  hasHeardOf(number, version) {
    return this.statuses.has(`bill-${number} ${version}`);
  }

  private async handle(number) {
    const { isMisprinted, lacksOrder, isRevised } = storyOf(number);
    await this.upload(number, 1);
    if (isMisprinted || lacksOrder) {
      await this.until(number, 1, 'waiting');
      await this.review(number);
    }
    await this.until(number, 1, 'completed');
    if (!isRevised) return;
    await this.upload(number, 2);
    // Some edits come before the new version is stored, and some after.
    await sleep((number * 37) % 900);
    await this.edit(number);
    await this.until(number, 2, 'completed');
  }

  private async upload(number, version) {
    const file = await fileOf(number, version);
    await this.call('PUT', `/pipelines/payables/documents/bill-${number}`, file, [202]);
    this.acknowledged.push(`bill-${number} ${version}`);
  }

  /** Adds the order that is missing, and corrects the total. A document may be held again, in this job or the next. */
  private async review(number) {
    const { supplier, order, lines } = billOf(number, 1);
    this.unfinished.set(number, 'its review');
    if (storyOf(number).lacksOrder) {
      await this.deployment.sql(
        `INSERT INTO purchase_order (number, "supplierId") SELECT $1, id FROM supplier WHERE vat = $2 ON CONFLICT DO NOTHING`,
        [order.number, supplier.vat],
      );
    }
    while (!this.statuses.get(`bill-${number} 1`).has('completed')) {
      const { items } = await this.call('GET', `/reviews?search=bill-${number}&limit=1000`, undefined, [200]);
      const held = items.find(({ id }) => id === `bill-${number}`);
      const path = held && `/reviews/${held.job}/${held.position}`;
      const { version, data } = held ? await this.call('GET', path, undefined, [200, 404, 409]) : {};
      if (data) {
        const corrected = { ...data, total: lines[0].amount + lines[1].amount };
        await this.call(
          'POST',
          path,
          JSON.stringify({ version, verdict: 'approve', data: corrected }),
          [204, 404, 409],
        );
        this.reviews++;
      }
      await once(this.heard, `bill-${number} 1`, { signal: AbortSignal.timeout(3000) }).catch(() => {});
    }
  }

  /** Its own columns, one that tercet also writes, and a row of its own. */
  private async edit(number) {
    await this.deployment.sql(
      `WITH edited AS (UPDATE invoice SET status = 'approved', "approvedBy" = 7, due = $2 WHERE number = $1 RETURNING id)
       INSERT INTO payment (amount, "invoiceId") SELECT 10, id FROM edited WHERE NOT EXISTS (SELECT FROM payment WHERE "invoiceId" = edited.id)`,
      [`INV-${number}`, EDITED_DUE],
    );
    this.edited.push(`INV-${number}`);
  }

  private async until(number, version, status) {
    const key = `bill-${number} ${version}`;
    this.unfinished.set(number, `version ${version} to be ${status}`);
    while (!this.statuses.get(key)?.has(status)) {
      if (this.statuses.get(key)?.has('failed')) throw new Error(`Version ${version} has failed.`);
      await once(this.heard, key);
    }
  }

  /** Asks again while the server is away or says that another is. */
  private async call(method, path, body, expected) {
    for (; ; await sleep(300, undefined, { signal: this.closing.signal })) {
      const headers = { authorization: `Bearer ${this.deployment.token}` };
      const signal = AbortSignal.timeout(PATIENCE_MS);
      const reply = await fetch(`${this.deployment.url()}/v1${path}`, { method, headers, body, signal })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => undefined);
      if (reply && expected.includes(reply.status)) return JSON.parse(reply.text || '{}');
      if (reply && reply.status !== 503) this.surprises.push(`${method} ${path}: ${reply.text}`);
    }
  }

  private async receive(request, response) {
    const { type, data } = new Webhook(this.secret).verify(await text(request), request.headers);
    const id = request.headers['webhook-id'];
    // Once an event, since further attempts are minutes apart.
    const trouble = this.troubled.has(id) ? undefined : this.troubles.shift();
    if (trouble) this.troubled.add(id);
    if (trouble === 'hang') return;
    response.writeHead(trouble ?? 204).end();
    if (trouble || this.events.has(id)) return;
    this.events.set(id, { type, data });
    if (type === 'job.paused') {
      this.pauses++;
      await this.call('POST', `/jobs/${data.job}/resume`, '{}', [200, 400, 409]);
    }
    if (!type.startsWith('document.')) return;
    const key = `${data.id} ${data.version}`;
    this.statuses.set(key, (this.statuses.get(key) ?? new Set()).add(data.status));
    this.heard.emit(key);
  }
}
