import { GPT, holdAfter } from '../../support/invoices.ts';
import { createProject, jsonl } from '../../support/project.ts';
import { decide } from '../../support/reviewing.ts';
import { until } from '../../support/until.ts';

const SUPPLIERS = { a: 'Acme Anvils, Desert Road', g: 'Globex Corporation, Cypress Creek' };
const textOf = (id) =>
  `${SUPPLIERS[id[0]]}\nInvoice ${id}\nNet ${id.slice(1)}00.00\nGross ${id.slice(1)}19.00${id[1] % 2 ? '' : '\nExpress'}`;
const examplesIn = ({ user }) => [...user.matchAll(/<example>\n.*\nInvoice (\w+)/g)].map(([, id]) => id);
const idIn = ({ user }) => /<document>\n.*\nInvoice (\w+)/.exec(user)[1];

/** Its model takes the net amount, unless it is shown an example. */
async function suppliersProject(settings = {}) {
  const reply = (call) => ({
    json: { number: idIn(call), total: Number(`${idIn(call).slice(1)}${examplesIn(call).length > 0 ? 19 : '00'}`) },
  });
  const project = await createProject({ reply, onPoll: (batch) => batch.finish() });
  const { name, write, tercet, simulator } = project;
  write('pipeline.yaml', {
    name,
    models: { gpt: GPT },
    steps: [
      {
        name: 'invoice',
        type: 'extract',
        revisions: 1,
        schema: { number: 'string', total: 'number' },
        examples: { from: 'reviews', count: 1 },
      },
      { name: 'check', type: 'review', when: 'input.check' },
    ],
    ...settings,
  });
  const command = (ids, check = false) => [
    'run',
    'pipeline.yaml',
    write('docs.jsonl', jsonl(ids.map((id) => ({ id, text: textOf(id), check })))),
  ];
  await tercet(...command(['a1', 'g1', 'g2'], true), '--job-id', name);
  await decide(project, name, {
    a1: { verdict: 'approve', data: { total: 119 } },
    g1: { verdict: 'approve', data: { total: 119 } },
    g2: { verdict: 'approve' },
  });
  await tercet('resume', name);
  let seen = simulator.calls.length;
  const shown = () => {
    const calls = simulator.calls.slice(seen);
    seen = simulator.calls.length;
    return Object.fromEntries(calls.map((call) => [idIn(call), examplesIn(call)]));
  };
  return { ...project, command, shown, run: (ids, ...flags) => tercet(...command(ids), ...flags) };
}

test("shows the same supplier's correction, pays nothing again, outlives a prune, and forgets", async () => {
  const project = await suppliersProject();
  const { run, shown, tercet, name, sql, command } = project;

  expect((await run(['a2', 'g3'], '--batch')).lines.map(({ data }) => data.total)).toEqual([219, 319]);
  expect(shown()).toEqual({ a2: ['a1'], g3: ['g1'] });

  await tercet(...command(['a4'], true), '--job-id', `${name}-2`);
  await decide(project, `${name}-2`, { a4: { verdict: 'approve', data: { total: 4 } } });
  await tercet('resume', `${name}-2`);
  shown();
  await run(['a1', 'a2', 'g2', 'g3']);
  expect(shown()).toEqual({});
  await run(['a2'], '--no-cache');
  await run(['a2']);
  expect(shown()).toEqual({ a2: ['a4'] });

  await tercet('prune', '--older-than', '1ms');
  await tercet('forget', name, 'a4');
  await run(['a2', 'a5']);
  expect(shown()).toEqual({ a2: [], a5: ['a1'] });
  expect(
    await sql(`SELECT FROM tercet.examples WHERE document = 'a4' UNION SELECT FROM tercet.pins WHERE document = 'a4'`),
  ).toEqual([]);
});

test('a document is never its own example, under its id or another', async () => {
  const { tercet, write, shown } = await suppliersProject();
  const cases = [
    { id: 'a1', text: `${textOf('a1')}\nPaid` },
    { id: 'copy', text: textOf('g1') },
  ];
  write('cases.jsonl', jsonl(cases.map((one) => ({ ...one, gold: { total: 119 } }))));
  await tercet('eval', 'cases.jsonl', '--pipeline', 'pipeline.yaml');
  expect(shown()).toEqual({ a1: ['g1'], g1: ['a1'] });
});

test('a killed job goes on with the examples that it began with', async () => {
  const project = await suppliersProject();
  const { simulator, start, command, tercet, name, shown } = project;
  const release = holdAfter(simulator, 0);
  const before = simulator.calls.length;
  const { child, ended } = start(...command(['a2']), '--job-id', `${name}-killed`);
  await until(() => simulator.calls.length > before, 'the call');
  child.kill('SIGKILL');
  await ended;
  release();
  await tercet(...command(['a4'], true), '--job-id', `${name}-2`);
  await decide(project, `${name}-2`, { a4: { verdict: 'approve', data: { total: 4 } } });
  shown();

  expect((await tercet('resume', `${name}-killed`)).status).toBe(0);
  expect(shown()).toEqual({ a2: ['a1'] });
});

test('a value that leaks from an example holds its document', async () => {
  const { simulator, run, write, name } = await suppliersProject();
  const extract = {
    name: 'invoice',
    type: 'extract',
    schema: { number: 'string', total: 'number' },
    examples: { from: 'reviews' },
  };
  write('pipeline.yaml', { name, models: { gpt: GPT }, steps: [extract, { name: 'check', type: 'review' }] });
  simulator.reply = () => ({ json: { number: 'a2', total: 119 } });
  expect((await run(['a2'])).lines[0].held.reasons).toEqual([
    { path: '/total', message: 'This value stands in an example, but not in the document.' },
  ]);
});
