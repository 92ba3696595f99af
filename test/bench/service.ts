import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { until } from '../support/until.ts';
import { watchMemory } from './big-scans.ts';
import { inSandbox } from './sandbox.ts';
import { lineOf } from './workload.ts';

const quantile = (numbers, share) => numbers.toSorted((a, b) => a - b)[Math.floor(share * (numbers.length - 1))];

/** One `serve` with its worker and a webhook for each document: first idle, and then under a steady stream of uploads. */
export function measureService({ rate, seconds, revisions }, report) {
  return inSandbox(0, async ({ tercet, prepare, start, write, env, documents }) => {
    const [sentAt, latencies] = [new Map(), []];
    const endpoint = createServer(async (request, response) => {
      const { id } = JSON.parse(await text(request)).data;
      if (sentAt.has(id)) latencies.push(performance.now() - sentAt.get(id));
      sentAt.delete(id);
      response.end();
    });
    await once(endpoint.listen(0, '127.0.0.1'), 'listening');
    prepare(0, {}, { revisions });
    const notify = [
      { url: `http://127.0.0.1:${endpoint.address().port}`, secretEnv: 'HOOK_SECRET', on: ['completed'] },
    ];
    write(
      'pipeline.yaml',
      JSON.stringify({ ...JSON.parse(readFileSync(join(dirname(documents), 'pipeline.yaml'))), notify }),
    );
    env.HOOK_SECRET = randomBytes(32).toString('base64');
    const headers = {
      authorization: `Bearer ${(await tercet('token', 'create', 'bench', '--role', 'submit')).stdout.trim()}`,
    };
    const server = start('serve', 'pipeline.yaml', '--port', '0');
    server.stderr.resume();
    const api = new Pool(String(await once(server.stdout, 'data')).trim());

    let number = 0;
    async function upload(query = '') {
      const { id, text: body } = JSON.parse(lineOf(number++));
      const began = performance.now();
      sentAt.set(id, began);
      const reply = await api.request({
        method: 'PUT',
        path: `/v1/pipelines/bench/documents/${id}${query}`,
        headers,
        body,
      });
      await reply.body.dump();
      if (reply.statusCode >= 300) sentAt.delete(id);
      return { status: reply.statusCode, milliseconds: performance.now() - began };
    }

    const idle = [];
    for (let turn = 0; turn <= 100; turn++, await sleep(300)) {
      const { status, milliseconds } = await upload('?wait=30s');
      if (status !== 200) throw new Error(`An upload got ${status}.`);
      if (turn > 0) idle.push(milliseconds);
    }
    report('upload to result, idle', {
      medianMs: quantile(idle, 0.5),
      p95Ms: quantile(idle, 0.95),
      longestMs: Math.max(...idle),
    });

    // Each is sent at its time, however long the ones before take.
    const [began, first, parts] = [performance.now(), number, 10];
    for (let part = 1; part <= parts; part++) {
      const [uploads, backlogs, peak] = [[], [], watchMemory(server.pid)];
      latencies.length = 0;
      for (let elapsed = 0; elapsed < (seconds * part) / parts; await sleep(10)) {
        elapsed = (performance.now() - began) / 1000;
        while (number - first < elapsed * rate) uploads.push(upload());
        backlogs.push(sentAt.size);
      }
      const megabytes = peak();
      const webhookP95Ms = quantile(latencies, 0.95);
      void Promise.all(uploads).then((all) =>
        report(`${rate} a second, until second ${(seconds * part) / parts}`, {
          refused: all.filter(({ status }) => status !== 202).length,
          acknowledgedP95Ms: quantile(
            all.map(({ milliseconds }) => milliseconds),
            0.95,
          ),
          webhookP95Ms,
          backlog: quantile(backlogs, 0.5),
          megabytes,
        }),
      );
    }
    await until(() => sentAt.size === 0, 'the last webhook').finally(() => endpoint.close().closeAllConnections());
    await api.close();
    const runs = JSON.parse(
      (await tercet('temporal', 'workflow', 'list', '-o', 'json', '-q', 'WorkflowType="tercetJob"')).stdout,
    );
    report('its workflow', {
      runs: runs.length,
      longestHistory: Math.max(...runs.map(({ historyLength = 0 }) => Number(historyLength))),
    });
  });
}
