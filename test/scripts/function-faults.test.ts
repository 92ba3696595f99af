import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, jsonl } from '../support/project.ts';

async function projectWith(ids, step, functions) {
  const project = await createProject();
  project.write('pipeline.yaml', { name: project.name, steps: [{ name: 'mine', fn: './fn.mjs', ...step }] });
  project.write('fn.mjs', `import { appendFileSync } from 'node:fs';\n${functions}`);
  project.write('docs.jsonl', jsonl(ids.map((id) => ({ id, text: id }))));
  const linesOf = (file) => readFileSync(join(project.folder, file), 'utf8').trim().split('\n');
  return { ...project, linesOf };
}

const endsIn = (lines) => Object.fromEntries(lines.map(({ id, status, error }) => [id, error?.message ?? status]));

test('an exit, a stray error or a loop fails its document alone, and no effect is repeated', async () => {
  const ids = ['waits', 'exit', 'caught', 'rejection', 'timer', 'loop', 'fine'];
  const { tercet, linesOf } = await projectWith(
    ids,
    { type: 'io', timeout: '1s' },
    `const acts = {
      waits: () => new Promise((resolve) => setTimeout(resolve, 100)),
      exit: () => process.exit(0),
      caught: () => { try { process.exit(3); } catch {} },
      rejection: () => void Promise.reject(new Error('forgotten')),
      timer: () => void setTimeout(() => { throw new Error('later'); }, 20),
      loop: () => { for (;;); },
    };
    export default ({ id }) => (appendFileSync('log', id + '\\n'), acts[id]?.());`,
  );

  const { status } = await tercet('run', 'pipeline.yaml', 'docs.jsonl', '--output', 'out.jsonl');

  expect(status).toBe(1);
  expect(endsIn(linesOf('out.jsonl').map((line) => JSON.parse(line)))).toEqual({
    waits: 'completed',
    exit: expect.stringContaining('process.exit(0)'),
    caught: expect.stringContaining('process.exit(3)'),
    rejection: expect.stringMatching(/did not await.*forgotten/),
    timer: expect.stringMatching(/timer.*later/),
    loop: expect.stringContaining('endless loop'),
    fine: 'completed',
  });
  expect(linesOf('log').sort()).toEqual(ids.toSorted());
});

test('a function that kills its process is found among the calls in flight', async () => {
  const { start, env } = await projectWith(
    ['before', 'greedy', 'killed', 'after'],
    { type: 'transform' },
    `export default async ({ id }) => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      if (id === 'killed') process.kill(process.pid, 'SIGKILL');
      if (id === 'greedy') for (const kept = []; ; ) kept.push(new Array(1e6).fill(id));
      return id;
    };`,
  );
  env.NODE_OPTIONS = '--max-old-space-size=96';

  const { status, lines, stderr } = await start('run', 'pipeline.yaml', 'docs.jsonl').ended;

  expect([status, endsIn(lines)]).toEqual([
    1,
    {
      before: 'completed',
      greedy: expect.stringContaining('ran out of memory'),
      killed: expect.stringContaining('SIGKILL'),
      after: 'completed',
    },
  ]);
  expect(stderr).not.toContain('FATAL');
});

test('a check that loops after an await is stopped, and the others keep their verdicts', async () => {
  const { tercet } = await projectWith(
    ['passes', 'objects', 'loops'],
    { type: 'validate', timeout: '300ms', concurrency: 1 },
    `export default async ({ id }) => {
      await null;
      while (id === 'loops');
      if (id === 'objects') return new Error('Not so.');
    };`,
  );
  expect(endsIn((await tercet('run', 'pipeline.yaml', 'docs.jsonl')).lines)).toEqual({
    passes: 'completed',
    objects: 'Not so.',
    loops: expect.stringContaining('endless loop'),
  });
});

test('a function that is passed directly is guarded in the process, where it keeps its state', async () => {
  const { start, write, name } = await projectWith(['exit', 'rejection', 'fine'], {}, '');
  write(
    'pipeline.mjs',
    `const fn = ({ id }) => {
      if (id === 'exit') process.exit(0);
      if (id === 'rejection') Promise.reject(new Error('forgotten'));
      return process.pid;
    };
    export default { name: '${name}', steps: [{ name: 'mine', type: 'transform', fn }] };`,
  );
  const { child, ended } = start('run', 'pipeline.mjs', 'docs.jsonl');
  expect(await ended).toMatchObject({
    status: 1,
    lines: [
      { error: { message: expect.stringContaining('process.exit(0)') } },
      { error: { message: expect.stringContaining('forgotten') } },
      { data: child.pid },
    ],
  });
});

test('a module that exits while it loads is a fault of the pipeline', async () => {
  const { tercet } = await projectWith(['one'], { type: 'transform' }, 'process.exit(0); export default () => 1;');
  expect(await tercet('run', 'pipeline.yaml', 'docs.jsonl')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Cannot load .*fn.mjs: It called process.exit\(0\)/),
  });
});
