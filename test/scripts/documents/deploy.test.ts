import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { standingWorker, statusOf, untilAllSay, untilState } from '../../support/job-control.ts';
import { payablesProject } from '../../support/payables.ts';
import { decide } from '../../support/reviewing.ts';

/** A job waits for an approval, and its worker is replaced by one whose invoice has a new column. */
async function deployed(column, sqlType) {
  const project = await payablesProject();
  const { name, run, receive, write, folder, sql } = project;
  receive('A.txt', { number: 'A', total: 999 });
  const old = await standingWorker(project);
  await run('--detach', '--job-id', name);
  await untilState(project, 'waiting');
  old.child.kill('SIGKILL');

  await sql(`ALTER TABLE invoice ADD terms ${sqlType}`);
  const entities = readFileSync(join(folder, 'entities.ts'), 'utf8');
  write('entities.ts', entities.replace("@Column('date')", `${column}\n$&`));
  await standingWorker(project);
  return project;
}

test('a job and its approvals go on after a deploy that adds a nullable column', async () => {
  const project = await deployed("@Column('text', { nullable: true }) terms!: string | null;", 'text');

  expect((await decide(project, project.name, { 'A.txt': { verdict: 'approve' } })).status).toBe(0);

  await untilState(project, 'completed');
  expect([await project.invoices(), project.simulator.callCount]).toMatchObject([[{ total: 999 }], 3]);
});

test('a deploy that a job cannot follow blocks it with the command that continues it', async () => {
  const project = await deployed("@Column('text') terms!: string;", 'text NOT NULL');
  const { name, simulator, start, sql } = project;
  await decide(project, name, { 'A.txt': { verdict: 'approve' } });

  await untilAllSay(project, 'running code');

  const [, command] = /Go on with: tercet (.*)/.exec((await statusOf(project)).reason.message);
  const { reply } = simulator;
  simulator.reply = (call) => ({ json: { ...reply(call).json, terms: 'net 30' } });
  const continued = await start(...command.split(' '), '--no-pause').ended;
  // The old approval was of another value, so the check stands.
  expect(continued.lines).toMatchObject([{ data: { terms: 'net 30' }, error: { step: 'adds_up' } }]);
  expect([(await statusOf(project)).state, await sql('SELECT FROM invoice')]).toEqual(['cancelled', []]);
});
