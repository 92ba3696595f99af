import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Client } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { ROOT } from '../support/programs.ts';
import { temporalAddress } from '../support/servers.ts';

test('a long job keeps its window, does each shard once, and continues as new with its memo', async () => {
  Runtime.install({ logger: new DefaultLogger('ERROR') });
  const [total, window] = [40, 4];
  const advanced = [];
  let [running, peak] = [0, 0];
  const counts = () => ({ done: advanced.length, failed: 0, total });
  const activities = {
    openJob: async () => ({
      plan: {
        flow: [{ name: 's', place: { step: 's', phase: 'storing' } }],
        shardSize: 1,
        window,
        longestHistory: 100,
      },
      counts: counts(),
    }),
    async advanceStage({ range }) {
      peak = Math.max(peak, ++running);
      await new Promise(setImmediate);
      running--;
      advanced.push(range.first);
      return { open: 0, counts: counts() };
    },
    endJob: async () => counts(),
  };
  const connection = await NativeConnection.connect({ address: await temporalAddress() });
  const [client, id] = [new Client({ connection }), randomUUID()];
  const workflowBundle = { codePath: join(ROOT, 'dist/workflow-bundle.js') };
  const worker = await Worker.create({ connection, taskQueue: id, workflowBundle, activities });

  const handle = await client.workflow.start('tercetJob', { workflowId: id, taskQueue: id, memo: { parent: 'old' } });
  await worker.runUntil(handle.result());

  const [first, last] = await Promise.all([
    client.workflow.getHandle(id, handle.firstExecutionRunId).describe(),
    handle.describe(),
  ]);
  await connection.close();
  expect(advanced.toSorted((a, b) => a - b)).toEqual([...Array(total).keys()]);
  expect(peak).toBeLessThanOrEqual(window);
  expect([first.status.name, first.historyLength < 150]).toEqual(['CONTINUED_AS_NEW', true]);
  expect(last.memo).toMatchObject({ parent: 'old', state: 'completed', done: total });
});
