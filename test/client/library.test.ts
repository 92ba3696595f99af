import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { connect } from '../../client/tercet.ts';
import { readCompany } from '../support/companies.ts';
import { invoice, invoicePipeline, invoiceText, numberIn, readInvoice } from '../support/invoices.ts';
import { environmentWith, ROOT } from '../support/programs.ts';
import { afterTest, createProject } from '../support/project.ts';

const run = promisify(execFile);

/** Compiles a user's program strictly against the built package, runs it, and gives what it printed. */
async function runProgram({ folder, write, env }, source) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tercet'));
  for (const name of ['zod', '@types'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  write('package.json', { type: 'module' });
  write('program.ts', source);
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'nodenext',
    lib: ['esnext'],
    types: ['node'],
  };
  write('tsconfig.json', { compilerOptions });
  const options = { cwd: folder, env: environmentWith(env) };
  await run(join(ROOT, 'node_modules/.bin/tsc'), [], options).catch(({ stdout }) => Promise.reject(new Error(stdout)));
  return JSON.parse((await run(process.execPath, ['program.js'], options)).stdout);
}

test('run types its data from the schema, applies Zod and a resolver, and lets the program end', async () => {
  const project = await createProject({
    reply: (call) => ({ json: { ...invoice(numberIn(call)), total: 10 + call.repeat } }),
  });
  const printed = await runProgram(
    project,
    `import { connect, definePipeline, merge } from 'tercet';
    import { z } from 'zod';
    const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna' } };
    const schema = z.object({ number: z.string().startsWith('INV'), total: z.number(), paid: z.boolean().default(false) });
    const pipeline = definePipeline({
      name: '${project.name}',
      models,
      steps: [
        { name: 'inline', type: 'extract', schema: { number: 'string', lines: [{ amount: 'number' }] }, revisions: 1 },
        { name: 'bill', type: 'extract', schema, consensus: { resolver: (_, values) => Math.max(...values.map(Number)) } },
        { name: 'save', type: 'store' },
      ],
    });
    async function* documents() {
      yield { id: 'a', text: ${JSON.stringify(invoiceText(1))} };
    }
    await using tercet = await connect();
    const states: string[] = [];
    const [result] = await tercet.run(pipeline, documents(), { onProgress: ({ state }) => states.push(state) });
    const total: number | undefined = result.data?.total;
    // @ts-expect-error
    const wrong: string | undefined = result.data?.total;
    const [inline] = await tercet.run({ ...pipeline, output: 'inline' }, documents());
    const amount: number | undefined = inline.data?.lines[1].amount;
    const merged = merge([{ value: { a: 1 } }, { value: { a: 1 } }, { value: { a: 2 } }]).data;
    console.log(JSON.stringify({ data: result.data, fields: Object.keys(result.fields), total, amount, last: states.at(-1), merged }));`,
  );
  expect(printed).toEqual({
    data: { number: 'INV-1', total: 12, paid: false },
    fields: ['/number', '/total', '/paid'],
    total: 12,
    amount: 7,
    last: 'completed',
    merged: { a: 1 },
  });
  expect(await project.sql('SELECT number, total FROM bill')).toEqual([{ number: 'INV-1', total: '12' }]);
});

test('a started job is done by a worker, and its history holds no document, reply or key', async () => {
  const project = await createProject({ reply: readInvoice });
  const { name, tercet, sql } = project;
  const printed = await runProgram(
    project,
    `import { connect, definePipeline, startWorker, TercetError } from 'tercet';
    const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna' } };
    const pipeline = definePipeline({ name: '${name}', models, steps: [{ name: 'bill', type: 'extract', schema: { number: 'string' } }] });
    const tercet = await connect();
    const started = await tercet.start(pipeline, [{ text: 'INV-4 top-secret' }], { jobId: '${name}' });
    const before = (await started.status()).phase;
    const worker = await startWorker(pipeline);
    const { state } = await tercet.job(started.id).wait();
    const again = await started.continue({ from: 'bill' });
    await again.wait();
    const results = [];
    for await (const { id, data } of again.results()) results.push([id, data?.number]);
    const refusal = await tercet.run({ ...pipeline, output: 'bil' }, []).catch((error) => error instanceof TercetError && error.message);
    console.log(JSON.stringify({ before, state, results, calls: (await again.report()).calls, refusal }));
    await worker.close();
    await tercet.close();`,
  );
  expect(printed).toEqual({
    before: 'queued',
    state: 'completed',
    results: [['document:1', 'INV-4']],
    calls: 3,
    refusal: 'output: There is no step named "bil". Did you mean "bill"?',
  });
  const histories = await Promise.all(
    [name, `${name}/0`].map((id) => tercet('temporal', 'workflow', 'show', '-w', id, '--detailed')),
  );
  const shown = histories.map(({ stdout }) => stdout).join();
  expect(shown).toMatch(/stage: bill/);
  expect(shown).not.toMatch(/top-secret|INV-4|sk-openai/);
  expect(JSON.stringify(await sql('SELECT * FROM tercet.jobs'))).not.toContain('sk-openai');
});

test('results become entity instances', async () => {
  const project = await createProject({ reply: readCompany });
  const example = join(ROOT, 'examples/companies');
  const printed = await runProgram(
    project,
    `import { createRequire } from 'node:module';
    import { connect, toEntities } from 'tercet';
    const { EntitySchema } = createRequire('${ROOT}/')('typeorm');
    const id = { type: 'integer', primary: true, generated: true };
    const columns = { id, name: { type: 'text' } };
    class Employee { name!: string; manager?: Employee }
    const entity = (name: string, relations: object, target?: object) => new EntitySchema({ name, target, columns, relations });
    const holds = (target: string, inverseSide: string) => ({ type: 'one-to-many', target, inverseSide });
    const has = (target: string) => ({ type: 'many-to-one', target });
    const company = entity('Company', { departments: holds('Department', 'company') });
    const entities = [
      entity('Department', { company: has('Company'), employees: holds('Employee', 'department') }),
      entity('Employee', { department: has('Department'), manager: has('Employee') }, Employee),
    ];
    const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna' } };
    const steps = [{ name: 'company', type: 'extract' as const, schema: company, entities }];
    await using tercet = await connect();
    const [{ data }] = await tercet.run({ name: '${project.name}', models, steps }, '${example}/reports/quillon.txt');
    const [root] = await toEntities<{ departments: { employees: Employee[] }[] }>(company, data, entities);
    const [proofreader, editor] = root.departments.flatMap(({ employees }) => employees).sort((a, b) => a.name.localeCompare(b.name));
    console.log(JSON.stringify([editor.name, editor instanceof Employee, proofreader.manager === editor]));`,
  );
  expect(printed).toEqual(['Sofia Marques', true, true]);
});

test('options that no compiler has checked are told of', async () => {
  const { name, env } = await createProject();
  const notices = [];
  const tercet = await connect({ env, onNotice: (notice) => notices.push(notice) });
  afterTest(() => tercet.close());

  await tercet.start(invoicePipeline(name), [{ text: 'a' }], {
    budjet: 1,
    cache: 'no',
    jobId: undefined,
    batch: false,
  });

  expect(notices).toEqual([
    expect.stringContaining('Did you mean "budget"?'),
    expect.stringMatching(/"cache".*boolean/),
  ]);
  await expect(tercet.jobs({ limit: -1 })).rejects.toMatchObject({ kind: 'usage' });
});
