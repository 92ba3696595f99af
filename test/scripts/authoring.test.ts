import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { designOf } from '../../client/authoring/schema/proposal.ts';
import { typeormModuleOf } from '../../client/authoring/schema/write-typeorm.ts';
import { zodModuleOf } from '../../client/authoring/schema/write-zod.ts';
import { CODE, HOSTILE, LEASE, ODD_NAMES } from '../support/designs.ts';
import { fitting } from '../support/fitting.ts';
import { GPT } from '../support/invoices.ts';
import { ROOT } from '../support/programs.ts';
import { createProject, folderWith, launch } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

const tercetIn = (cwd, args, input = '') => launch('tercet.js', args, { cwd, env: {}, input }).ended;

test('a new project runs without a key, on its whole folder, and says that its replies are scripted', async () => {
  const { folder, name, env, sql } = await createProject();
  const made = await tercetIn(folder, ['init', name]);
  expect(made).toMatchObject({ status: 0, stderr: expect.stringContaining('the replies are scripted') });

  const keyless = { ...env, OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined };
  const run = await launch('tercet.js', ['run', 'pipeline.yaml', '.'], { cwd: join(folder, name), env: keyless }).ended;

  expect(run.lines).toMatchObject([{ id: 'inbox/sample.txt', data: { note: expect.stringContaining('scripted') } }]);
  expect(await sql('SELECT sum(amount)::float FROM invoice_lines')).toEqual([{ sum: 126.5 }]);
});

test('the prompter asks again after a slip, and its project is valid', async () => {
  const { folder } = folderWith();
  const answers = [
    'antropic',
    'Anthropic',
    '',
    'total: numbr',
    'title, total: number',
    'due: date? -- day, or none',
    '',
  ];

  const { stderr } = await tercetIn(folder, ['init', '--interactive'], answers.join('\n'));

  const read = (name) => readFileSync(join(folder, name), 'utf8');
  expect(stderr).toMatch(/Did you mean "anthropic".*Did you mean "number"/s);
  expect(read('schema.yaml')).toBe('title: string\ntotal: number\ndue: date? -- day, or none\n');
  expect(read('.env.example')).toContain('LLM_PROVIDER=anthropic\nLLM_MODEL=claude-haiku-5-5\nANTHROPIC_API_KEY=');
  expect(read('scripted-replies.yaml')).toMatch(/title: scripted reply.*total: 42.*due: 2026/s);
  const editorSchema = /\$schema=(.+)/.exec(read('pipeline.yaml'))[1];
  expect(JSON.parse(read(editorSchema)).required).toEqual(['name', 'steps']);
});

test('validate tells of a missing key, and fails only for a fault', async () => {
  const pipeline = { name: 'x', models: { gpt: GPT }, steps: [{ name: 'a', type: 'llm', prompt: 'Hi' }] };
  const { folder } = folderWith({ 'good.yaml': pipeline, 'bad.yaml': { ...pipeline, input: { encoding: 'klingon' } } });

  const [good, bad] = await Promise.all(['good.yaml', 'bad.yaml'].map((file) => tercetIn(folder, ['validate', file])));

  expect(good).toMatchObject({ status: 0, stdout: 'good.yaml is valid: 1 step, 1 model.\n' });
  expect(good.stderr).toContain('set OPENAI_API_KEY');
  expect(bad).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('"klingon" is unknown') });
});

test('validate refuses instructions that leave no room, and tells of the database that a match step lacks', async () => {
  const extract = { name: 'a', type: 'extract', schema: { vendor: 'string' } };
  const match = {
    name: 'b',
    type: 'match',
    databaseUrlEnv: 'VENDORS_URL',
    fields: { vendor: { table: 'vendor', by: { name: 'similar' } } },
  };
  const { folder } = folderWith({
    'full.yaml': {
      name: 'x',
      models: { gpt: { ...GPT, contextTokens: 2000 } },
      steps: [{ ...extract, instructions: 'Look closely. '.repeat(2000) }],
    },
    'match.yaml': { name: 'x', models: { gpt: GPT }, steps: [extract, match] },
  });

  const [full, matching] = await Promise.all(
    ['full.yaml', 'match.yaml'].map((file) => tercetIn(folder, ['validate', file])),
  );

  expect(full).toMatchObject({ status: 2, stderr: expect.stringContaining('leaves no room') });
  expect(matching).toMatchObject({ status: 0, stderr: expect.stringContaining('set VENDORS_URL') });
});

const CATALOG = `
  SELECT format('%s.%s %s %s %s %s', c.oid::regclass, attname, format_type(atttypid, atttypmod), attnotnull,
    col_description(c.oid, attnum), obj_description(c.oid)) AS line
  FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 WHERE relnamespace = 'public'::regnamespace
  UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' OR starts_with(tablename, 'stored_') ORDER BY 1`;

test('written modules load without packages, run, compile, and get the tables that schema sql prints', async () => {
  const { folder, name, write, tercet, sql, simulator } = await createProject({ reply: () => ({ json: LEASE }) });
  const generated = await tercet('schema', 'generate', 'leases', '--format', 'typeorm', '-o', 'lease.ts');
  expect(generated.stderr).toContain('schema: lease.ts#Lease');
  const schemas = { lease: './lease.ts#Lease' };
  const modules = {
    odd: typeormModuleOf(designOf(HOSTILE)),
    zod: zodModuleOf(designOf(HOSTILE)),
    plain: zodModuleOf(designOf(LEASE)),
  };
  for (const [step, { text, root }] of Object.entries(modules)) schemas[step] = `${write(`${step}.ts`, text)}#${root}`;
  const steps = Object.entries(schemas).flatMap(([step, schema]) => [
    { name: step, type: 'extract', schema, revisions: 1 },
    { name: `save ${step}`, type: 'store' },
  ]);
  // OpenAI's strict mode takes no quotation mark in a name.
  const local = { provider: 'openai-compatible', model: 'local', baseUrl: simulator.compatibleUrl() };
  write('p.yaml', { name, models: { local }, steps, output: 'zod' });
  write('a.txt', 'A lease');
  simulator.reply = fitting;

  const [run, printed] = await Promise.all([tercet('run', 'p.yaml', '.'), tercet('schema', 'sql', 'p.yaml')]);

  expect(run.lines).toMatchObject([{ id: 'a.txt', status: 'completed' }]);
  const asked = simulator.calls.find((call) => call.schema?.properties['paid?']).schema.properties;
  expect(Object.keys(asked)).toEqual(expect.arrayContaining(ODD_NAMES));
  expect([asked[CODE].description, asked.pick.enum]).toEqual([CODE, ['a | b', 'null', CODE]]);
  expect(await sql('SELECT lease.id, name FROM lease JOIN party2 ON lease_id = row_id')).toEqual([
    { id: 'text', name: 'text' },
  ]);

  const fresh = new pg.Client(await createDatabase());
  await fresh.connect();
  const [{ rows }] = (await fresh.query(`${printed.stdout}${CATALOG}`).finally(() => fresh.end())).slice(-1);
  expect(rows).toEqual(await sql(CATALOG));
  expect(rows.filter(({ line }) => line.includes(CODE)).length).toBeGreaterThan(2 * ODD_NAMES.length);

  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const checks = { strict: true, noUnusedLocals: true, noEmit: true, skipLibCheck: true, types: [] };
  write('tsconfig.json', { compilerOptions: { ...checks, experimentalDecorators: true, emitDecoratorMetadata: true } });
  const compiled = await promisify(execFile)(join(ROOT, 'node_modules/.bin/tsc'), { cwd: folder }).catch(
    (failed) => failed,
  );
  expect([compiled.stdout, compiled.code]).toEqual(['', undefined]);
});
