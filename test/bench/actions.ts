import { spawn } from 'node:child_process';
import { temporalProgram } from '../../client/own-servers/temporal-program.ts';
import { until } from '../support/until.ts';
import { freePort, inSandbox } from './sandbox.ts';

/** What Temporal itself counts as billable, for 1,000 documents at 500 ms a call, with the heartbeats of Temporal Cloud. */
export async function measureActions(versions, report) {
  const [port, metrics] = [await freePort(), await freePort()];
  const flags = ['--headless', '--ip', '127.0.0.1', '--port', port, '--metrics-port', metrics].map(String);
  const server = spawn(await temporalProgram(), ['server', 'start-dev', ...flags], { stdio: 'ignore' });
  const read = async () => (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text();
  async function counted() {
    const lines = [...(await read()).matchAll(/^action\{(.*namespace="default".*)\} (\d+)/gm)];
    const sumOf = (some) => some.reduce((sum, [, , count]) => sum + Number(count), 0);
    return [sumOf(lines), sumOf(lines.filter(([, labels]) => /heartbeat/i.test(labels)))];
  }
  try {
    await until(() => read().catch(() => undefined), 'Temporal');
    for (const [version, root] of versions) {
      for (const mode of ['live', 'batch']) {
        const work = async ({ env, tercet, prepare }) => {
          Object.assign(env, { TEMPORAL_ADDRESS: `127.0.0.1:${port}`, TERCET_HEARTBEAT_TIMEOUT: '60s' });
          const before = await counted();
          const id = `${mode}-${Date.now()}`;
          const { seconds } = await tercet(...prepare(1000), '--job-id', id, ...(mode === 'batch' ? ['--batch'] : []));
          const [actions, heartbeats] = (await counted()).map((count, at) => count - before[at]);
          report(`${version}, ${mode}`, { actions, heartbeats, seconds });
        };
        await inSandbox(500, work, { root, isSimulated: true });
      }
    }
  } finally {
    server.kill('SIGKILL');
  }
}
