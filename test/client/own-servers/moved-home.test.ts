import { renameSync } from 'node:fs';
import { acquireServers } from '../../../client/own-servers/acquire.ts';
import { isRunning } from '../../../client/own-servers/processes.ts';
import { cleanUp, newHome, query, stateOf } from './homes.ts';

afterEach(cleanUp);

test('a home that moves while its servers run serves the next command, with its data', async () => {
  const [old, home, need] = [newHome(), newHome(), ['postgres']];
  const first = await acquireServers({ home: old, need });
  await query(first, 'CREATE TABLE kept AS SELECT 7 AS value');
  await first.release();
  const { postgres } = stateOf(old);
  renameSync(old, home);

  const lease = await acquireServers({ home, need });
  expect(isRunning(postgres)).toBe(false);
  expect(await query(lease, 'TABLE kept')).toEqual([{ value: 7 }]);
  await lease.release();
});
