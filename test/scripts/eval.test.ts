import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { CLAUDE, GPT, INVOICE, invoice, invoiceText, numberIn } from '../support/invoices.ts';
import { environmentWith, ROOT } from '../support/programs.ts';
import { createProject, jsonl } from '../support/project.ts';

const EXTRACT = { name: 'invoice', type: 'extract', schema: INVOICE };
const casesOf = (count, more = {}) =>
  Array.from({ length: count }, (_, at) => ({ id: `doc-${at}`, text: invoiceText(at), gold: invoice(at), ...more }));

test('compares pipelines without their side effects, prices cached replies, and fails below --min-f1', async () => {
  // Claude always has the total wrong, and gets its first invoice right only when corrected. All refuse the last.
  const { name, folder, write, tercet, sql } = await createProject({
    reply(call) {
      if (numberIn(call) === 7) return { refusal: 'No.' };
      if (call.provider === 'openai') return { json: invoice(numberIn(call)) };
      const isSlip = numberIn(call) === 0 && call.messages.length === 1;
      return isSlip ? { text: 'Sorry' } : { json: { ...invoice(numberIn(call)), total: 999 } };
    },
  });
  write('effect.mjs', "import { writeFileSync } from 'node:fs'; export default () => writeFileSync('effect', '');");
  const effects = [
    { name: 'check', type: 'review', when: 'true' },
    { name: 'post', type: 'io', fn: './effect.mjs' },
    { name: 'save', type: 'store' },
  ];
  write('one.yaml', { name, models: { claude: CLAUDE }, steps: [{ ...EXTRACT, revisions: 1 }] });
  write('vote.yaml', {
    name,
    models: { claude: CLAUDE, gpt: GPT },
    steps: [{ ...EXTRACT, models: ['claude', 'gpt', 'gpt'] }, ...effects],
  });
  write('cases.jsonl', jsonl(casesOf(8)));

  const flags = [
    '--pipeline',
    'one.yaml',
    '--pipeline',
    'vote.yaml',
    '--json',
    '--report',
    'r.html',
    '--min-f1',
    '0.9',
  ];
  const run = await tercet('eval', 'cases.jsonl', ...flags);
  expect(run.stderr).toContain('The F1 of one.yaml is 0.7777, which is below 0.9.');
  expect(run.stderr).not.toContain('The F1 of vote.yaml');
  expect(run.status).toBe(1);

  const { pipelines, comparisons } = run.json;
  const [one, vote] = pipelines;
  expect(one.score).toMatchObject({ right: 35, given: 42, wanted: 48 });
  expect(one.results[0].differences).toMatchObject([{ kind: 'wrong', path: '/total', value: 999, gold: 7.25 }]);
  expect(vote).toMatchObject({ failed: 1, score: { right: 42, given: 42, wanted: 48 } });
  expect(vote.models.map(({ model, score, lead }) => [model, score.right, lead.verdict])).toEqual([
    ['claude', 35, 'better'],
    ['gpt', 42, 'unclear'],
    ['gpt #2', 42, 'unclear'],
  ]);
  expect(comparisons).toMatchObject([{ pipeline: 'vote.yaml', verdict: 'better', wins: 7, losses: 0 }]);

  expect(vote.cost.cachedCalls).toBe(7);
  expect(vote.cost.full).toBeGreaterThan(vote.cost.paid);
  expect(vote.models[0].cost).toBeCloseTo(one.cost.paid, 10);

  expect(vote.notes[0]).toMatch(/^check \(review\), post \(io\), save \(store\): left out/);
  expect(existsSync(join(folder, 'effect'))).toBe(false);
  expect(await sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  expect(readFileSync(join(folder, 'r.html'), 'utf8')).toContain('vote.yaml is better than one.yaml');
});

test('the library scores steps through a condition, in batches, and shows no gold to a model', async () => {
  const { name, folder, write, env, simulator } = await createProject({
    onPoll: (batch) => batch.finish(),
    reply: (call) => (call.schema ? { json: invoice(numberIn(call)) } : { text: numberIn(call) ? 'bill' : 'junk' }),
  });
  const steps = [
    { name: 'sort', type: 'llm', prompt: '{{ document }} {{ input }}' },
    { name: 'route', type: 'condition', if: 'steps.sort.value == "bill"', then: [{ ...EXTRACT, revisions: 2 }] },
  ];
  write('p.yaml', { name, models: { gpt: GPT }, steps, batch: { pollInterval: '100ms' } });
  write('cases.jsonl', jsonl(casesOf(3, { shop: 'Corner', stepGold: { sort: 'BILL' } })));
  write(
    'program.mjs',
    `import { evaluate } from ${JSON.stringify(pathToFileURL(join(ROOT, 'dist/client/index.js')))};
    const typo = await evaluate([{ text: 'a', gold: 1, stepGold: { srot: 1 } }], 'p.yaml').catch((error) => error.message);
    const unwritable = await evaluate('cases.jsonl', 'p.yaml', { report: '.' }).catch((error) => error.message);
    console.log(JSON.stringify({ typo, unwritable, ...(await evaluate('cases.jsonl', 'p.yaml', { batch: true, report: 'r.html' })) }));`,
  );
  const { stdout } = await promisify(execFile)(process.execPath, ['program.mjs'], {
    cwd: folder,
    env: environmentWith(env),
  });

  const { typo, unwritable, pipelines } = JSON.parse(stdout);
  expect(unwritable).toBe('Cannot write .: it is a folder. Name a file.');
  expect(typo).toContain('Did you mean "sort"?');
  expect(pipelines).toMatchObject([
    {
      output: 'route',
      score: { right: 12, given: 12, wanted: 18 },
      models: [
        { model: 'gpt', cases: 2 },
        { model: 'gpt #2', cases: 2 },
      ],
      steps: [{ name: 'sort', cases: 3, score: { right: 2, given: 3, wanted: 3 } }],
      cost: { callSeconds: null },
    },
  ]);
  expect(simulator.calls.every(({ batch }) => batch)).toBe(true);
  const shown = simulator.calls.filter(({ schema }) => !schema).map(({ user }) => /\{.*\}/s.exec(user)[0]);
  expect(shown).toEqual(Array(3).fill('{"shop":"Corner"}'));
  expect(readFileSync(join(folder, 'r.html'), 'utf8')).toContain('llm · F1 0.667');
});

test("a later pipeline's own budget is checked before the first is paid for", async () => {
  const { name, write, tercet, simulator } = await createProject();
  write('one.yaml', { name, models: { gpt: GPT }, steps: [EXTRACT] });
  write('two.yaml', { name, models: { gpt: { ...GPT, model: 'unpriced' } }, steps: [EXTRACT], budget: 1 });
  write('cases.jsonl', jsonl(casesOf(1)));
  const { status, stderr } = await tercet('eval', 'cases.jsonl', '--pipeline', 'one.yaml', '--pipeline', 'two.yaml');
  expect([status, stderr, simulator.callCount]).toEqual([2, expect.stringContaining('price'), 0]);
});
