import { GPT, invoicePipeline, invoiceProject } from '../../support/invoices.ts';
import { standingWorker, statusOf, untilState } from '../../support/job-control.ts';
import { launch } from '../../support/project.ts';
import { until } from '../../support/until.ts';

test('a run that is still reading its input holds no work of another job', async () => {
  const project = await invoiceProject(20, { models: { gpt: { ...GPT, concurrency: 3 } } });
  const { folder, env, run, sql, name } = project;
  const reading = launch('tercet.js', ['run', 'pipeline.yaml', '-'], { cwd: folder, env, input: null });
  const writing = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'
    AND query LIKE '%INSERT INTO tercet.jobs%'`;
  await until(async () => (await sql(writing)).length > 0, 'the run to read');
  await standingWorker(project);

  await run('--detach', '--job-id', name);

  await untilState(project, 'completed');
  reading.child.stdin.end('INV-77');
  expect((await reading.ended).lines).toMatchObject([{ data: { number: 'INV-77' } }]);
});

test('a standing worker follows the settings that a job is run again with', async () => {
  const project = await invoiceProject(12, { models: { gpt: { ...GPT, concurrency: 1 } } });
  const { env, run, configure, simulator, name } = project;
  env.OTHER_KEY = 'sk-other';
  await standingWorker(project);
  simulator.apiKey = 'sk-other';
  await run('--detach', '--job-id', name);
  await untilState(project, 'paused');

  configure({ models: { gpt: { ...GPT, concurrency: 1, apiKeyEnv: 'OTHER_KEY' } } });
  simulator.latency = () => (simulator.peakInFlight < 4 ? 1000 : 0);
  await run('--detach', '--job-id', name);
  await until(() => simulator.inFlight, 'a call with the other key');

  configure({ models: { gpt: { ...GPT, concurrency: 4, apiKeyEnv: 'OTHER_KEY' } } });
  await run('--detach', '--job-id', name);
  await untilState(project, 'completed');
  expect([simulator.peakInFlight, simulator.callCount, simulator.aborted]).toEqual([4, 36, 0]);
});

test('a function that is passed directly and kills its workers fails the document that it does so on', async () => {
  const project = await invoiceProject(3);
  const { name, write, start, tercet } = project;
  // As the system does to a process that has used up the memory.
  write(
    'pipeline.mjs',
    `const fn = ({ id }) => (id === 'doc-1' ? new Promise(() => process.kill(process.pid, 'SIGKILL')) : id);
    export default { name: '${name}', steps: [{ name: 'greedy', type: 'transform', fn }] };`,
  );
  await tercet('run', 'pipeline.mjs', 'docs.jsonl', '--detach', '--job-id', name);

  for (let deaths = 0; deaths < 3; deaths++) await start('worker', 'pipeline.mjs').ended;
  start('worker', 'pipeline.mjs');

  await untilState(project, 'completed');
  expect((await tercet('results', name)).lines).toMatchObject([
    { status: 'completed' },
    { error: { step: 'greedy', kind: 'function', message: expect.stringContaining('2 workers died') } },
    { status: 'completed' },
  ]);
});

test('a statement that always runs into its timeout pauses the job with the cause', async () => {
  const project = await invoiceProject(1);
  const { name, env, write, run, startRun, tercet, sql } = project;
  env.APP_DATABASE = `${env.TERCET_DATABASE_URL}?statement_timeout=1000`;
  const pipeline = invoicePipeline(name);
  pipeline.steps[1].databaseUrlEnv = 'APP_DATABASE';
  write('pipeline.yaml', pipeline);
  await run();
  await sql(`CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(60); RETURN NULL; END';
    CREATE TRIGGER slow BEFORE INSERT ON invoice EXECUTE FUNCTION slow();
    TRUNCATE invoice CASCADE`);

  startRun('--job-id', name);

  await until(async () => (await tercet('jobs', '--json')).json[0].state === 'paused', 'the job to pause');
  expect((await statusOf(project)).reason).toMatchObject({
    step: 'save',
    kind: 'database-timeout',
    message: expect.stringContaining('statement timeout'),
  });
  await sql('DROP TRIGGER slow ON invoice');
  expect((await tercet('resume', name)).status).toBe(0);
});
