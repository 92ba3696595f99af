import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { ROOT } from '../support/programs.ts';

const FOLDER = join(ROOT, 'test/workflows/histories');
const saved = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));

async function errorsOf(histories) {
  const errors = [];
  const workflowBundle = { codePath: join(ROOT, 'dist/workflow-bundle.js') };
  for await (const { error } of Worker.runReplayHistories({ workflowBundle }, histories)) errors.push(error?.name);
  return errors;
}

beforeAll(() => {
  Runtime.install({ logger: new DefaultLogger('ERROR', () => {}), telemetryOptions: { logging: { filter: 'off' } } });
});

test('every saved history replays', async () => {
  const histories = readdirSync(FOLDER).map(saved);
  const types = histories.map(
    ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name,
  );
  expect(new Set(types)).toEqual(new Set(['tercetJob', 'tercetShard']));
  expect(await errorsOf(histories)).toEqual(histories.map(() => undefined));
});

test('a history of other code does not', async () => {
  const other = JSON.parse(JSON.stringify(saved('batch-shard.json')).replaceAll('submitBatches', 'somethingElse'));
  expect(await errorsOf([other])).toEqual(['DeterminismViolationError']);
});
