import pg from 'pg';
import { holdAfter, invoicePipeline, invoiceProject } from '../../support/invoices.ts';
import { statusOf } from '../../support/job-control.ts';
import { createDatabase } from '../../support/servers.ts';
import { until } from '../../support/until.ts';

async function sqlOn(url, ...statements) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}

const nameIn = (url) => new URL(url).pathname.slice(1);
const cutOff = (name) => `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`;

/** A job that stores in a database of its own, with its calls held in flight. */
async function jobInFlight() {
  const project = await invoiceProject(1);
  const { name, env, write, run, simulator } = project;
  env.APP_DATABASE = await createDatabase();
  const pipeline = invoicePipeline(name);
  pipeline.steps[1].databaseUrlEnv = 'APP_DATABASE';
  write('pipeline.yaml', pipeline);
  const release = holdAfter(simulator, 0);
  const running = run('--job-id', name);
  await simulator.until(() => simulator.inFlight);
  return { ...project, release, running };
}

test.each([
  ['APP_DATABASE', 'TERCET_DATABASE_URL'],
  ['TERCET_DATABASE_URL', 'APP_DATABASE'],
])('a job waits while the database of %s is read-only, and says so', async (setting, other) => {
  const project = await jobInFlight();
  const { env, release, running, simulator } = project;
  const name = nameIn(env[setting]);
  await sqlOn(env[other], `ALTER DATABASE ${name} SET default_transaction_read_only = on`, cutOff(name));
  release();

  await until(async () => (await statusOf(project)).reason?.kind === 'database-read-only', 'the cause');
  expect((await statusOf(project)).reason.message).toMatch(/is read-only .* Make it writable/);
  await sqlOn(env[other], `ALTER DATABASE ${name} RESET default_transaction_read_only`);

  const { status, stderr } = await running;
  expect([status, simulator.callCount]).toEqual([0, 3]);
  expect(stderr).toContain('is read-only');
});

test('a job pauses for a dropped database, and goes on after the remedy', async () => {
  const project = await jobInFlight();
  const { env, name, release, running, tercet, simulator } = project;
  const database = nameIn(env.APP_DATABASE);
  await sqlOn(env.TERCET_DATABASE_URL, `DROP DATABASE ${database} WITH (FORCE)`);
  release();

  expect((await running).status).toBe(3);
  expect(await statusOf(project)).toMatchObject({
    state: 'paused',
    reason: { step: 'save', kind: 'database-missing', message: expect.stringMatching(/APP_DATABASE.*Restore it/) },
  });

  await sqlOn(env.TERCET_DATABASE_URL, `CREATE DATABASE ${database}`);
  expect((await tercet('resume', name)).lines).toMatchObject([{ status: 'completed' }]);
  expect(simulator.callCount).toBe(3);
});
