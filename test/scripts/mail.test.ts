import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { holdAfter } from '../support/invoices.ts';
import { ROOT } from '../support/programs.ts';
import { createProject } from '../support/project.ts';

const EXAMPLE = join(ROOT, 'examples/mail');
const SCRIPT = parse(readFileSync(join(EXAMPLE, 'scripted-replies.yaml'), 'utf8'));

function reply({ user }) {
  const [answer] = SCRIPT.find(({ match }) => user.includes(match)).replies;
  return typeof answer === 'string' ? { text: answer } : { json: answer };
}

test('mixed mail is sorted, extracted, checked and stored the same way live, in batch and after a kill', async () => {
  const { tercet, start, write, folder, env, simulator, sql, name } = await createProject({
    reply,
    onPoll: (batch) => batch.finish(),
  });
  cpSync(EXAMPLE, folder, { recursive: true });
  write(
    'pipeline.yaml',
    readFileSync(join(EXAMPLE, 'pipeline.yaml'), 'utf8').replace(
      'name: mail',
      `name: ${name}\nbatch: { pollInterval: 50ms }`,
    ),
  );
  const rows = () =>
    Promise.all(
      ['bill', 'bill_lines', 'ticket'].map((table) => sql(`SELECT * FROM ${table} ORDER BY _document, _position`)),
    );
  const command = ['run', 'pipeline.yaml', 'inbox', '--no-cache'];

  const scripted = await tercet(...command, '--job-id', name);

  expect([scripted.status, simulator.callCount]).toEqual([0, 0]);
  expect(scripted.lines.map(({ data }) => data)).toMatchObject([
    { number: 'R-301' },
    { total: 585 },
    { order: '5531', urgent: true },
    null,
  ]);
  expect(scripted.lines[2].steps).toMatchObject({
    bill: { status: 'skipped' },
    gist: { status: 'completed' },
    route: { status: 'completed' },
  });
  expect(scripted.stderr).toMatch(/adds_up +2 completed, 2 skipped +[\d.]+ s/);
  const stored = await rows();
  expect(stored.map(({ length }) => length)).toEqual([2, 5, 1]);
  expect(stored[1].map(({ category }) => category)).toEqual(['Travel', 'Lodging', 'Software', 'Software', 'Shipping']);
  const { steps } = (await tercet('report', name, '--json')).json;
  expect(steps.find((step) => step.name === 'ticket').events).toEqual([{ name: 'refund wanted', count: 1, total: 0 }]);

  Object.assign(env, { MAIL_PROVIDER: 'openai', MAIL_MODEL: 'gpt-5.6-luna' });
  const again = scripted.stdout.replaceAll('"inserted"', '"unchanged"');
  const batched = await tercet(...command, '--batch');
  expect([batched.stdout, await rows(), simulator.callCount, simulator.requests.call]).toEqual([
    again,
    stored,
    17,
    undefined,
  ]);
  expect(batched.stderr).toMatch(/\[[12]\/2\] \w+: /);

  const release = holdAfter(simulator, 14);
  const killed = start(...command);
  await simulator.until(() => simulator.callCount > 17 + 14);
  killed.child.kill('SIGKILL');
  await killed.ended;
  const { calls: recorded } = (await sql('SELECT calls::integer FROM tercet.jobs ORDER BY key DESC'))[0];
  await simulator.until(() => simulator.inFlight === 0);
  const madeBefore = simulator.callCount;
  release();
  expect([(await tercet(...command)).stdout, await rows()]).toEqual([again, stored]);
  expect(simulator.callCount - madeBefore).toBeLessThanOrEqual(17 - recorded);
});
