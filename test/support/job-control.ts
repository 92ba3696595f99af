import { launch } from './project.ts';
import { tcpProxy } from './tcp-proxy.ts';
import { until } from './until.ts';

/** A standing worker that is ready for work. */
export async function standingWorker({ start }, file = 'pipeline.yaml') {
  const worker = start('worker', file);
  await until(() => worker.output.stderr.includes('Working on'), 'the worker to start');
  return worker;
}

export const statusOf = async ({ tercet, name }) => (await tercet('status', name, '--json')).json;

export const untilState = (project, state) =>
  until(async () => (await statusOf(project)).state === state, `the job to be ${state}`);

/** The project's job as `status`, `jobs` and Temporal's `describe` show it: its state, and the kind of its reason. */
export async function viewsOf(project) {
  const { tercet, name } = project;
  const status = await statusOf(project);
  const listed = (await tercet('jobs', '--json')).json.find(({ id }) => id === name);
  const { memo } = (await tercet('temporal', 'workflow', 'describe', '-w', name, '-o', 'json')).json
    .workflowExecutionInfo;
  return [status, listed, memo.fields].map(({ state, reason }) => [state, reason?.kind].filter(Boolean).join(' '));
}

export const untilAllSay = (project, words) =>
  until(async () => (await viewsOf(project)).every((view) => view === words), `all views to say "${words}"`);

/** Runs a command, and kills it just before Temporal would hear that a job is to go on. */
export async function killedBeforeSignal({ env, folder }, ...args) {
  const port = await tcpProxy(
    Number(env.TEMPORAL_ADDRESS.split(':')[1]),
    (sent) => sent.includes('resume') && command.child.kill('SIGKILL'),
  );
  const command = launch('tercet.js', args, { cwd: folder, env: { ...env, TEMPORAL_ADDRESS: `127.0.0.1:${port}` } });
  expect((await command.ended).status).toBeNull();
}
