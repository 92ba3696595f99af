import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, environmentWith } from '../../support/programs.ts';
import { until } from '../../support/until.ts';

/** A folder with servers of its own and two workers, any of which can be killed. */
export function createCluster(simulator, env = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-chaos-'));
  const options = {
    cwd: folder,
    maxBuffer: 2 ** 30,
    env: environmentWith({
      OPENAI_API_KEY: 'key',
      OPENAI_BASE_URL: simulator.openaiUrl,
      ANTHROPIC_API_KEY: 'key',
      ANTHROPIC_BASE_URL: simulator.anthropicUrl,
      ...env,
    }),
  };
  const run = (args) => promisify(execFile)(process.execPath, [CLI, ...args], options);
  const commands = new Set();
  const pidOf = (server) => JSON.parse(readFileSync(join(folder, '.tercet/servers.json'), 'utf8'))[server]?.pid;
  const workers = [];
  let isClosed = false;

  /** Any command starts the servers that it needs, so none may begin or still be starting once the cluster closes. */
  async function tercet(...args) {
    if (isClosed) throw new Error('The cluster is closed.');
    const command = run(args);
    commands.add(command);
    return (await command.finally(() => commands.delete(command))).stdout;
  }

  /** Like a process manager, it brings a worker back however it ended. */
  function keepWorker(index) {
    if (isClosed) return;
    workers[index] = spawn(process.execPath, [CLI, 'worker', 'pipeline.yaml'], {
      ...options,
      stdio: 'ignore',
    });
    workers[index].on('exit', () => keepWorker(index));
  }

  return {
    folder,
    tercet,
    sql: async (query) => JSON.parse(await tercet('sql', '--json', query)),
    startWorkers: () => [0, 1].forEach((index) => void keepWorker(index)),
    killWorker: (index) => workers[index].kill('SIGKILL'),
    async killServer(server) {
      const pid = pidOf(server);
      process.kill(pid, 'SIGKILL');
      await until(() => isClosed || pidOf(server) !== pid, `${server} to be started again`);
      await until(() => isClosed || tercet('status', 'undisturbed').catch(() => false), `${server} to answer`);
    },
    async close() {
      isClosed = true;
      await Promise.all(workers.map((worker) => worker.kill('SIGKILL') && once(worker, 'exit')));
      await Promise.allSettled([...commands].map((command) => command.child.kill('SIGKILL') && command));
      await run(['stop']);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
