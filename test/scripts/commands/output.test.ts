import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, launch } from '../../support/project.ts';

const models = (more = {}) => ({
  m: { provider: 'mock', replies: [{ match: 'good', replies: [{ note: '=1+1' }] }], ...more },
});
const read = { name: 'read', type: 'extract', schema: { note: 'string' }, revisions: 1 };

test('a closed output keeps the exit status, and a .csv file gets CSV', async () => {
  const { name, folder, write, start, tercet } = await createProject();
  write('p.yaml', { name, models: models(), steps: [read] });
  write('in/a.txt', 'good');
  write('in/b.txt', 'bad');
  const run = ['run', 'p.yaml', 'in', '--job-id', name];
  const { child, ended } = start(...run);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining(`tercet results ${name} --failed`) });

  const written = async (...args) => {
    await tercet(...args, '--output', 'out.CSV');
    return readFileSync(join(folder, 'out.CSV'), 'utf8');
  };
  expect(await written(...run)).toMatch(/^\ufeffid,status,confidence,error,note\r\n.*,'=1\+1\r\n/);
  expect(await written('resume', name, '--format', 'jsonl')).toMatch(/^\{"id"/);
  expect(await written('results', name)).toMatch(/^\ufeffid,/);
});

test('a job finds its pipeline after the folder has moved', async () => {
  const { name, folder, write, env } = await createProject();
  const steps = [read, { name: 'mark', type: 'transform', fn: './mark.ts#mark' }];
  write('old/flows/p.yaml', { name, models: models(), steps });
  write('old/flows/mark.ts', "export const mark = () => 'marked';");
  write('old/a.txt', 'good');
  const tercet = (cwd, ...args) => launch('tercet.js', args, { cwd: join(folder, cwd), env }).ended;
  expect(await tercet('old', 'run', 'flows/p.yaml', 'a.txt', '--job-id', name, '--detach')).toMatchObject({
    status: 0,
  });
  mkdirSync(join(folder, 'far'));
  renameSync(join(folder, 'old'), join(folder, 'far/new'));
  write('far/new/old/flows/p.yaml', { name: 'another' });
  expect((await tercet('far/new', 'resume', name)).lines).toMatchObject([{ data: 'marked' }]);
});

test('a step without room for text is refused, and a dry run of many chunks is one JSON value', async () => {
  const { name, write, tercet } = await createProject();
  const steps = [{ ...read, instructions: 'Read with care. '.repeat(200) }];
  write('tight.yaml', { name, models: models({ contextTokens: 1500 }), steps });
  write('wide.yaml', { name, models: models({ contextTokens: 2500 }), steps });
  write('a.txt', 'All is good.\n'.repeat(1000));
  for (const flags of [[], ['--dry-run']]) {
    const refusal = { status: 2, stdout: '', stderr: expect.stringMatching(/"read" leaves no room.* 1,500 tokens/) };
    expect(await tercet('run', 'tight.yaml', 'a.txt', ...flags)).toMatchObject(refusal);
  }
  const { json, stdout } = await tercet('run', 'wide.yaml', 'a.txt', '--dry-run');
  expect(json.requests.length).toBeGreaterThan(5);
  expect(stdout).toBe(`${JSON.stringify(json, null, 2)}\n`);
});
