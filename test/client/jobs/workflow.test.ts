import { randomUUID } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { Client, Connection } from '@temporalio/client';
import { untilClosed } from '../../../client/jobs/workflow.ts';
import { afterTest } from '../../support/project.ts';
import { temporalAddress } from '../../support/servers.ts';

test("waiting for a workflow's end leaves no listener on the caller's signal", async () => {
  const connection = await Connection.connect({ address: await temporalAddress() });
  afterTest(() => connection.close());
  const client = new Client({ connection });
  const handle = await client.workflow.start('idle', { workflowId: randomUUID(), taskQueue: 'nobody' });
  const { signal } = new AbortController();

  await Promise.all([untilClosed(client, handle.workflowId, signal), handle.terminate()]);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});
