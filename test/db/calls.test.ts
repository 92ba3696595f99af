import { readAttempts, recordCalls } from '../../db/calls.ts';
import { Database } from '../../db/database.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

const CALL = {
  ...{ position: 0, stage: 'bill', question: '', revision: 0, attempt: 0, model: 'gpt', key: 'key' },
  ...{ cached: false, waits: 0, answeredAt: new Date() },
};
const LOST = { ...CALL, outcome: 'lost', reply: null, fault: { kind: 'timeout', message: 'Silent.' }, cost: 0 };
const replied = (reply) => ({ ...CALL, outcome: 'valid', reply, fault: null, cost: 2 });

// A worker that was cut off may write its attempt down after another has made the same one.
test.each([
  ['the same call twice', [[replied('first')], [replied('first')]], 1],
  ['a second reply', [[replied('first')], [replied('second')]], 1],
  ['a reply after a loss', [[LOST], [replied('first')], [replied('first')]], 2],
  ['a loss after a reply', [[replied('first')], [LOST]], 1],
  ['a loss and a reply at once', [[LOST, replied('first'), LOST]], 1],
])('the ledger keeps the first reply and bills it once, given %s', async (_, writes, calls) => {
  const database = await Database.open(await createDatabase());
  afterTest(() => database.close());
  const [job] = await database.query(
    `INSERT INTO tercet.jobs (id, name, pipeline, options, total) VALUES ('job', 'bills', '{}', '{}', 1) RETURNING key, source, options`,
  );

  for (const records of writes) await recordCalls(database, job, records);

  expect(await readAttempts(database, job.key, [0])).toMatchObject([{ outcome: 'valid', reply: 'first', fault: null }]);
  expect(await database.query('SELECT calls::integer, cost::float8 FROM tercet.jobs')).toEqual([{ calls, cost: 2 }]);
});
