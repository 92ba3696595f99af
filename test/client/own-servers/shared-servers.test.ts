import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { createDatabase, temporalAddress } from '../../support/servers.ts';

test('Temporal takes a workflow as soon as its address is known', async () => {
  const connection = await Connection.connect({ address: await temporalAddress() });
  const handle = await new Client({ connection }).workflow.start('any', { workflowId: 'first', taskQueue: 'none' });
  expect((await handle.describe()).status.name).toBe('RUNNING');
  await handle.terminate();
  await connection.close();
});

test('each database is new, and knows Unicode', async () => {
  for (const url of await Promise.all([createDatabase(), createDatabase()])) {
    const client = new pg.Client(url);
    await client.connect();
    await client.query(`CREATE TABLE words AS SELECT upper('é') AS word`);
    expect((await client.query('TABLE words')).rows).toEqual([{ word: 'É' }]);
    await client.end();
  }
});
