import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Client } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { ROOT } from '../support/programs.ts';
import { afterTest } from '../support/project.ts';
import { temporalAddress } from '../support/servers.ts';
import { gate, until } from '../support/until.ts';

beforeAll(() => {
  Runtime.install({ logger: new DefaultLogger('ERROR') });
});

/** A job of one stage, with activities that only note what they are asked. */
async function startJob({ total: inputs, window = 4, store = async () => {}, grows = undefined, ...input }) {
  const [stored, transitions] = [[], []];
  // In a job that grows, each input is a bundle of two parts.
  const intake = { total: inputs, isOpen: input.shards !== undefined };
  const total = () => intake.total + (grows ? 2 * stored.filter((position) => position < inputs).length : 0);
  const counts = () => ({ done: stored.length, failed: 0, waiting: 0, total: total() });
  const flow = [{ name: 's', place: { step: 's', phase: 'storing' } }];
  const gathers = input.shards && { milliseconds: 1, after: 'the last shard' };
  const activities = {
    async transitionJob(transition) {
      transitions.push(transition);
      return { state: transition.state, counts: counts(), revision: 0, isBatch: false };
    },
    openJob: async () => ({
      plan: { flow, shardSize: 1, window, grows, gathers },
      counts: counts(),
      isOpen: intake.isOpen,
    }),
    async storeRecords({ range }) {
      await store(range.first);
      stored.push(range.first);
      return { openCalls: 0, sentBack: 0, counts: counts() };
    },
  };
  const connection = await NativeConnection.connect({ address: await temporalAddress() });
  const [client, id] = [new Client({ connection }), randomUUID()];
  const workflowBundle = { codePath: join(ROOT, 'dist/workflow-bundle.js') };
  const worker = await Worker.create({ connection, taskQueue: id, workflowBundle, activities });
  const args = [{ queues: { control: id, work: id }, ...input }];
  const handle = await client.workflow.start('tercetJob', {
    workflowId: id,
    taskQueue: id,
    args,
    memo: { parent: 'old' },
  });
  const ran = worker.run();
  afterTest(async () => {
    worker.shutdown();
    await ran;
    await connection.close();
  });
  const firstRun = () => client.workflow.getHandle(id, handle.firstExecutionRunId).describe();
  const announce = (change) => handle.signal('arrived', Object.assign(intake, change));
  return { handle, firstRun, stored, transitions, announce };
}

test('a long job keeps its window, does each shard once, and continues as new with its memo', async () => {
  let [running, peak] = [0, 0];
  async function store() {
    peak = Math.max(peak, ++running);
    await new Promise(setImmediate);
    running--;
  }
  const { handle, firstRun, stored } = await startJob({ total: 40, store, longestHistory: 100 });

  await handle.result();

  const [first, last] = await Promise.all([firstRun(), handle.describe()]);
  expect(stored.toSorted((a, b) => a - b)).toEqual([...Array(40).keys()]);
  expect(peak).toBeLessThanOrEqual(4);
  expect([first.status.name, first.historyLength < 150]).toEqual(['CONTINUED_AS_NEW', true]);
  expect(last.memo).toMatchObject({ parent: 'old', state: 'completed', done: 40 });
});

test.each(['at once', 'in waves'])('a job that grows %s takes each part once, also across its runs', async (grows) => {
  const { handle, firstRun, stored } = await startJob({ total: 8, grows, longestHistory: 60 });

  await handle.result();

  expect(stored.toSorted((a, b) => a - b)).toEqual([...Array(24).keys()]);
  expect((await firstRun()).status.name).toBe('CONTINUED_AS_NEW');
});

test('an open job continues as new while a shard hangs, takes that up again, and ends once it is sealed', async () => {
  const { opened: released, open: release } = gate();
  const store = (position) => position === 0 && released;
  const { handle, firstRun, stored, announce } = await startJob({ total: 0, shards: [], store, longestHistory: 80 });

  for (let total = 1; total <= 12; total++) {
    await announce({ total });
    await until(() => total === 1 || stored.includes(total - 1));
  }
  const [first, last] = await Promise.all([firstRun(), handle.describe()]);
  expect([first.status.name, last.status.name, last.historyLength < 120]).toEqual([
    'CONTINUED_AS_NEW',
    'RUNNING',
    true,
  ]);

  await announce({ isOpen: false });
  const attempts = stored.length;
  release();
  await handle.result();
  expect([new Set(stored).size, stored.length - attempts > 1]).toEqual([12, true]);
});

test('a paused job stays paused, with its reason, through the messages that make it continue as new', async () => {
  const halt = { state: 'paused', reason: { step: 's', kind: 'budget', message: 'Spent.' } };
  const { handle, firstRun, stored, transitions } = await startJob({ total: 2, halt, longestHistory: 40 });

  await until(async () => {
    await handle.signal('reviewed');
    return (await firstRun()).status.name === 'CONTINUED_AS_NEW';
  });
  await until(() => handle.query('hasCaughtUp'));
  expect([stored, (await handle.describe()).memo]).toMatchObject([[], { state: 'paused', reason: { kind: 'budget' } }]);

  await handle.signal('resume', { budget: 5 });
  await handle.result();
  expect(transitions.flatMap(({ state, budget }) => (budget ? [[state, budget]] : []))).toEqual([['running', 5]]);
  const times = transitions.map(({ at }) => at);
  expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
  expect((await handle.describe()).memo).not.toHaveProperty('reason');
});
