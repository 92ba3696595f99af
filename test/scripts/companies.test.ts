import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { leafPointers, valueAt } from '../../shared/json/pointers.ts';
import { COMPANY_ROWS, EXPECTED_ROWS, readCompany, stageOf } from '../support/companies.ts';
import { ROOT } from '../support/programs.ts';
import { createProject } from '../support/project.ts';
import { until } from '../support/until.ts';

const EXAMPLE = join(ROOT, 'examples/companies');

async function companyProject() {
  const project = await createProject({ reply: readCompany, onPoll: (batch) => batch.finish() });
  const pipeline = readFileSync(join(EXAMPLE, 'pipeline.yaml'), 'utf8')
    .replace('name: companies', `name: ${project.name}\nbatch: { pollInterval: 50ms }`)
    .replace('./entities.ts', join(EXAMPLE, 'entities.ts'));
  project.write('pipeline.yaml', pipeline);
  const command = ['run', 'pipeline.yaml', join(EXAMPLE, 'reports'), '--no-cache'];
  const rows = async () => (await project.sql(COMPANY_ROWS)).map(Object.values);
  return { ...project, command, rows };
}

/** With its lists sorted, and each reference as its target's name. */
function inOneOrder(value, record) {
  if (typeof value === 'string' && value.startsWith('/')) return `→ ${valueAt(record, value).name}`;
  if (Array.isArray(value))
    return value
      .map((item) => JSON.stringify(inOneOrder(item, record)))
      .sort()
      .map((item) => JSON.parse(item));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, inOneOrder(child, record)]));
}

test('every mode gives the same records and rows, however the revisions order and number things', async () => {
  const { tercet, command, rows, sql, env, simulator } = await companyProject();
  const records = [];
  // Three documents and three revisions. Four types, two of which the company without departments is not asked for.
  for (const [hierarchical, count, calls, ...flags] of [
    [false, false, 9],
    [false, true, 18],
    [true, false, 30],
    [true, true, 39],
    [true, true, 39, '--batch'],
  ]) {
    Object.assign(env, { HIERARCHICAL: String(hierarchical), COUNT: String(count) });
    const before = simulator.callCount;
    const { status, lines, stderr } = await tercet(...command, ...flags);

    expect([status, stderr]).toEqual([0, expect.stringContaining('3 of 3 documents done')]);
    expect(await rows()).toEqual(EXPECTED_ROWS);
    expect(await sql('SELECT code FROM office ORDER BY id')).toHaveLength(2);
    expect(simulator.callCount - before).toBe(calls);
    expect(lines.flatMap(({ warnings, disputes }) => [...warnings, ...disputes])).toEqual([]);
    for (const { data, fields } of lines) expect(Object.keys(fields).sort()).toEqual(leafPointers(data).sort());
    records.push(lines.map(({ data }) => inOneOrder(data, data)));
  }
  for (const record of records) expect(record).toEqual(records[0]);
  expect(records[0][0].departments[0]).toMatchObject({ name: 'Engineering', head: '→ Ada Reyes' });
});

test('a kill between stages repeats none, and status names the stage', async () => {
  const { tercet, start, command, rows, simulator, name } = await companyProject();
  simulator.reply = (call) => (stageOf(call) === 'employees' ? { fault: 'hang' } : readCompany(call));
  const first = start(...command, '--job-id', name);
  await simulator.until(() => simulator.inFlight === 6 && simulator.callCount === 39);
  // A shard tells the job of its stage while that stage's calls go out.
  const status = async () => (await tercet('status', name, '--json')).json;
  await until(async () => (await status()).step === 'company/departments/employees', 'the stage');
  expect(await status()).toMatchObject({ phase: 'extracting' });
  first.child.kill('SIGKILL');
  await first.ended;
  simulator.reply = readCompany;

  expect((await tercet(...command, '--job-id', name)).status).toBe(0);

  expect(simulator.calls.slice(39).map(stageOf)).toEqual(Array(6).fill('employees'));
  expect(await rows()).toEqual(EXPECTED_ROWS);

  const continued = await tercet('continue', name, '--from', 'company/departments/office');
  expect(new Set(simulator.calls.slice(45).map(stageOf))).toEqual(new Set(['office', 'employees']));
  expect([continued.status, simulator.callCount, await rows()]).toEqual([0, 57, EXPECTED_ROWS]);
});

test('a dry run prints the requests that a run sends, without a key, a server or a call', async () => {
  const { tercet, command, env, simulator } = await companyProject();
  const settings = { ...env };
  Object.assign(env, { OPENAI_API_KEY: '', TEMPORAL_ADDRESS: 'nowhere', TERCET_DATABASE_URL: 'nowhere' });

  const { status, json } = await tercet(...command, '--dry-run');

  expect([status, simulator.callCount]).toEqual([0, 0]);
  expect(json.estimate).toMatchObject({ documents: 3, calls: 45 });
  expect(json.requests.filter(({ revision }) => revision === 0).map(({ stage, exact }) => [stage, exact])).toEqual([
    ['company#count', true],
    ['company', false],
    ['company/departments', false],
    ['company/departments/office', false],
    ['company/departments/employees', false],
  ]);
  Object.assign(env, settings);
  await tercet(...command);
  expect(simulator.calls.map(({ body }) => body)).toContainEqual(json.requests[0].body);
  const [{ cost }] = (await tercet('jobs', '--json')).json;
  expect(json.estimate.cost / cost).toBeGreaterThan(0.5);
  expect(json.estimate.cost / cost).toBeLessThan(10);
});
