import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { learn } from '../../../client/index.ts';
import { CLAUDE, GPT, INVOICE, invoice, invoiceProject, invoiceText, numberIn } from '../../support/invoices.ts';
import { createProject, jsonl } from '../../support/project.ts';
import { decide } from '../../support/reviewing.ts';

const casesOf = (count) =>
  Array.from({ length: count }, (_, at) => ({ id: `doc-${at}`, text: invoiceText(at), gold: invoice(at) }));
/** Two in five have an item's amount for their total. */
const misread = (number) => ({ ...invoice(number), ...(number % 5 < 2 && { total: 7 }) });
const read = ({ folder }, file) => JSON.parse(readFileSync(join(folder, file), 'utf8'));

test('learns from answers without servers, and merges under the profile', async () => {
  const project = await createProject();
  const { write, tercet, env } = project;
  env.TERCET_DATABASE_URL = undefined;
  const cases = casesOf(30).map((one, at) => ({
    ...one,
    answers: ['a', 'b', 'c'].map((model) => ({ model, value: misread(at) })),
  }));
  write('cases.jsonl', jsonl(cases));
  write('other.jsonl', jsonl([{ answers: [{ model: 'z', value: invoice(1) }] }]));

  const learnt = await tercet('learn', 'cases.jsonl', '--output', 'profile.json', '--fields', 'total');
  const { lines } = await tercet('merge', 'cases.jsonl', '--profile', 'profile.json');

  expect(learnt).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/60% were wholly right.*It clearly improves/s),
  });
  expect(read(project, 'profile.json')).toEqual(await learn(cases, { fields: ['total'] }));
  expect(lines.reduce((sum, line) => sum + line.probabilityCorrect, 0) / 30).toBeCloseTo(0.6, 1);
  expect(lines[0].critical.fields).toEqual(['total']);
  expect((await tercet('merge', 'other.jsonl', '--profile', 'profile.json')).json.warnings[0]).toContain(
    'learnt without z',
  );

  write('bare.jsonl', jsonl(casesOf(2)));
  write('schema.json', { name: 'string' });
  for (const [args, message] of [
    [['learn', 'bare.jsonl'], 'bare.jsonl:1 has no "answers"'],
    [['learn', 'cases.jsonl', '--fields', 'totl'], 'No gold has a value for the field "totl"'],
    [['learn', write('empty.jsonl', '')], 'There are no cases'],
    [['learn', '--from-reviews'], 'needs a pipeline'],
    [['merge', 'cases.jsonl', '--profile', 'schema.json'], 'schema.json is not a profile'],
    [
      ['merge', 'cases.jsonl', '--profile', 'profile.json', '--schema', 'schema.json'],
      'which the schema does not have',
    ],
  ]) {
    const output = args[0] === 'learn' ? ['--output', 'never.json'] : [];
    expect(await tercet(...args, ...output)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
});

test('a profile leaves poor models out, keeps the cache of the others, and says when it no longer fits', async () => {
  const names = ['p', 'a', 'q', 'b', 'r', 'c', 's'];
  const models = Object.fromEntries(names.map((name) => [name, { ...GPT, model: `ft:${GPT.model}:us-${name}` }]));
  const extract = { revisions: 7, profile: './profile.json' };
  const project = await invoiceProject(20, { models, extract });
  const { write, tercet, run, simulator, configure } = project;
  simulator.reply = (call) => ({
    json: { ...invoice(numberIn(call)), ...(/-[pqrs]$/.test(call.model) && { total: 7 }) },
  });
  write('cases.jsonl', jsonl(casesOf(20)));
  expect(await run()).toMatchObject({ status: 2, stderr: expect.stringContaining('profile.json') });

  const learnt = await tercet('learn', 'cases.jsonl', '--pipeline', 'pipeline.yaml', '--output', 'profile.json');
  const { lines } = await run();

  expect(learnt.stderr).toContain('left out where the profile is used: p, q, r, s.');
  expect(lines.map(({ data }) => data)).toEqual(casesOf(20).map(({ gold }) => gold));
  expect(lines[0]).toMatchObject({
    fields: { '/total': { votes: 3, of: 3 } },
    probabilityCorrect: expect.closeTo(0.95, 1),
  });
  expect(simulator.callCount).toBe(140);

  for (const [changed, why] of [
    [
      { models: { ...models, a: CLAUDE }, extract },
      '"a" was openai/ft:gpt-5.6-luna:us-a, and is now anthropic/claude-haiku-5-5',
    ],
    [{ models, extract: { ...extract, schema: { ...INVOICE, iban: 'string?' } } }, "the schema's fields have changed"],
  ]) {
    configure(changed);
    expect(await tercet('validate', 'pipeline.yaml')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining(`is not used: ${why}`),
    });
  }
});

test('learns from reviews, also under an older profile and once the job is pruned, and their labels count at once', async () => {
  const project = await invoiceProject(30);
  const { tercet, run, simulator, configure, name, write } = project;
  const steps = (profile) => [
    { name: 'invoice', type: 'extract', schema: INVOICE, profile },
    { name: 'check', type: 'review', accuracy: 0.8, fields: ['number'], sample: 0.0001 },
  ];
  const learnNow = (output) => tercet('learn', '--pipeline', 'pipeline.yaml', '--from-reviews', '--output', output);
  simulator.reply = (call) => ({ json: misread(numberIn(call)) });
  configure({ steps: steps() });
  expect(await learnNow('profile.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('nothing to learn from yet'),
  });
  await run('--job-id', name);
  await decide(
    project,
    name,
    Object.fromEntries(casesOf(30).map(({ id, gold }) => [id, { verdict: 'approve', data: gold }])),
  );
  await tercet('resume', name);

  await learnNow('profile.json');
  configure({ steps: steps('./profile.json') });
  write('new.jsonl', jsonl([{ id: 'new', text: invoiceText(33) }]));
  const [fresh] = (await tercet('run', 'pipeline.yaml', 'new.jsonl')).lines;
  const [reviewed] = (await run()).lines;
  await tercet('prune', '--older-than', '1ms');
  await learnNow('again.json');

  expect(read(project, 'profile.json')).toMatchObject({ cases: 30, fields: { '/total': { values: 30, right: 18 } } });
  expect(fresh).toMatchObject({ status: 'completed', critical: { fields: ['number'] } });
  expect(fresh.probabilityCorrect).toBeLessThan(0.9);
  expect(reviewed).toMatchObject({ data: invoice(0), probabilityCorrect: 1 });
  expect(read(project, 'again.json')).toEqual(read(project, 'profile.json'));
  configure({ steps: steps(), models: { gpt: CLAUDE } });
  expect(await learnNow('other.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('for other fields, are left out: 30'),
  });
});

test('an evaluation leads with whole records, advises only on enough cases, and finds the cheapest panel', async () => {
  const project = await invoiceProject(0, { models: { gpt: GPT, claude: CLAUDE } });
  const { write, tercet, simulator } = project;
  simulator.reply = (call) => ({ json: misread(numberIn(call)) });
  write('cases.jsonl', jsonl(casesOf(20)));
  const evaluate = (...flags) => tercet('eval', 'cases.jsonl', '--pipeline', 'pipeline.yaml', ...flags);

  const { stdout } = await evaluate('--report', 'report.html');
  const [{ records, panels, models }] = (
    await evaluate('--json', '--fields', 'number,lines.amount', '--accuracy', '0.75')
  ).json.pipelines;

  expect(stdout.split('\n')[0]).toBe(
    `${project.name}: records wholly right: 12 of 20 (60%; 95% interval 36.1% to 80.9%).`,
  );
  expect(stdout).toContain(
    'It takes at least 90 cases with a result to show that 95% of the unreviewed records are wholly right, and there are 20.',
  );
  expect(readFileSync(join(project.folder, 'report.html'), 'utf8')).toMatch(
    /<strong>60%<\/strong>.*<polygon class="band"/s,
  );
  expect(records).toMatchObject({ right: 12, critical: { right: 20 }, cutOff: { reviewed: 0, right: 20 }, needed: 17 });
  expect(panels.find(({ roles }) => roles.includes('cheapest')).cost).toBe(Math.min(...models.map(({ cost }) => cost)));
});
