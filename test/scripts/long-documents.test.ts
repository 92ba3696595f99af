import { GPT, holdAfter } from '../support/invoices.ts';
import { createProject } from '../support/project.ts';
import { readStatement, STATEMENT, statementRows, statementText } from '../support/statement.ts';

async function statementProject(rows, model, step) {
  const project = await createProject({
    reply: (call) => ({ json: readStatement(call.user) }),
    onPoll: (batch) => batch.finish(),
  });
  const steps = [
    { name: 'statement', type: 'extract', schema: STATEMENT, ...step },
    { name: 'save', type: 'store' },
  ];
  project.write('pipeline.yaml', {
    name: project.name,
    models: { gpt: { ...GPT, ...model } },
    batch: { pollInterval: '50ms' },
    steps,
  });
  project.write('statement.txt', statementText(rows));
  const stored = () => project.sql('SELECT day::text, payee, amount::float FROM statement_rows ORDER BY _position');
  return { ...project, stored, command: ['run', 'pipeline.yaml', 'statement.txt'] };
}

test('2,000 rows are stored in order, and a kill repeats no finished chunk', async () => {
  const { start, tercet, command, stored, simulator } = await statementProject(
    2000,
    { concurrency: 4 },
    { chunk: { tokens: 1000 } },
  );
  const { calls } = (await tercet(...command, '--dry-run')).json.estimate;
  const release = holdAfter(simulator, 20);
  const first = start(...command);
  await simulator.until(() => simulator.callCount === 24);
  first.child.kill('SIGKILL');
  await first.ended;
  release();

  expect((await tercet(...command)).status).toBe(0);

  expect([calls > 45, simulator.callCount]).toEqual([true, calls + 4]);
  expect(await stored()).toEqual(statementRows(2000));
});

test('replies that are cut off in a batch lead to chunks in the next, and a second run pays for neither', async () => {
  const { tercet, command, stored, simulator } = await statementProject(300, { maxOutputTokens: 1500 }, {});

  const { status, lines } = await tercet(...command, '--batch');

  expect([status, lines[0].warnings, simulator.batches.length]).toEqual([0, [], 2]);
  expect(await stored()).toEqual(statementRows(300));
  expect((await tercet(...command)).stderr).toContain(' 0 model calls');
});
