import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { choosePort } from '../../client/own-servers/ports.ts';
import { startSimulator } from '../simulator/simulator.ts';
import { invoicePipeline, invoiceText, readInvoice } from '../support/invoices.ts';
import { afterTest } from '../support/project.ts';
import { caller, startEndpoint } from '../support/service.ts';
import { until } from '../support/until.ts';
import { createCluster } from './cluster.ts';

/** `SERVICE_CHAOS=10,20` kills each part ten times, under twenty uploads a second. */
const [ROUNDS, PER_SECOND] = (process.env.SERVICE_CHAOS ?? '1,5').split(',').map(Number);

test(
  'through kills of the API, the worker, Temporal and PostgreSQL, each acknowledged document has one result and a delivery',
  async () => {
    const [simulator, hook, port] = await Promise.all([
      startSimulator({ reply: readInvoice, latency: () => 100 }),
      startEndpoint(),
      choosePort('a test'),
    ]);
    afterTest(() => simulator.close());
    const cluster = createCluster(simulator, { HOOK_SECRET: hook.secret });
    afterTest(() => cluster.close());
    const notify = [{ url: hook.url, secretEnv: 'HOOK_SECRET', on: ['completed', 'failed', 'skipped'] }];
    writeFileSync(
      join(cluster.folder, 'pipeline.yaml'),
      JSON.stringify(invoicePipeline('bills', { notify, extract: { revisions: 1 } })),
    );
    const api = caller(
      `http://127.0.0.1:${port}/v1`,
      (await cluster.tercet('token', 'create', 'app', '--role', 'submit')).trim(),
    );
    cluster.startService(port);

    const acknowledged = new Set<string>();
    let isLoading = true;
    afterTest(() => (isLoading = false));
    // As an application would, it sends a document until it is acknowledged.
    async function load(lane) {
      for (let number = lane; isLoading; await sleep(5000 / PER_SECOND)) {
        const reply = await api('PUT', `/pipelines/bills/documents/INV-${number}`, invoiceText(number)).catch(
          () => undefined,
        );
        expect([202, 503, undefined]).toContain(reply?.status);
        if (reply?.status !== 202) continue;
        acknowledged.add(`INV-${number}`);
        number += 5;
      }
    }
    const loading = Promise.all([0, 1, 2, 3, 4].map(load));
    const delivered = () => new Set(hook.events.map(({ data }) => data.id));
    async function untilItWorks() {
      const before = new Set(acknowledged);
      await until(() => [...delivered()].some((id) => !before.has(id)), 'a new document to get through');
    }
    const kills = [
      () => cluster.killWorker(0),
      () => cluster.killWorker(1),
      () => cluster.killServer('postgres', () => true),
      () => cluster.killServer('temporal', () => true),
    ];
    await untilItWorks();
    for (const kill of Array.from({ length: ROUNDS }, () => kills).flat()) {
      await kill();
      await untilItWorks();
    }
    isLoading = false;
    await loading;
    await until(() => [...acknowledged].every((id) => delivered().has(id)), 'all to be delivered');

    const results =
      await cluster.sql(`SELECT id, status, (SELECT count(*)::integer FROM invoice WHERE number = document.id) AS rows,
      (SELECT count(*)::integer FROM tercet.deliveries WHERE deliveries.document = document.id) AS events FROM tercet.documents AS document`);
    const ofAcknowledged = results.filter(({ id }) => acknowledged.has(id));
    expect(ofAcknowledged.map(({ id }) => id).sort()).toEqual([...acknowledged].sort());
    expect(
      ofAcknowledged.filter(({ status, rows, events }) => status !== 'completed' || rows !== 1 || events !== 1),
    ).toEqual([]);
    expect(new Set(hook.events.map(({ id }) => id)).size).toBe(delivered().size);
    if (process.env.SERVICE_CHAOS)
      console.log({ acknowledged: acknowledged.size, webhooks: hook.events.length, calls: simulator.callCount });
  },
  ROUNDS * 180_000,
);
