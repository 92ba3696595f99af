import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { until } from '../support/until.ts';
import { inSandbox } from './sandbox.ts';

const median = (numbers) => numbers.toSorted((one, other) => one - other)[numbers.length >> 1];
const megabytesOf = ({ pid }) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** One job on two standing workers. One document in a thousand is held for review, so that there is a queue. */
export function measureLargeJob({ size, revisions }, report) {
  return inSandbox(0, async ({ tercet, prepare, configure, start, sql }) => {
    const run = prepare(size, {}, { revisions });
    const assert = 'steps.invoice.value.number | remove: "INV-" | modulo: 1000 | at_most: 1 | near: 1';
    configure(({ steps }) => steps.splice(1, 0, { name: 'rare', type: 'validate', assert, onFail: 'review' }));
    const workers = [0, 1].map(() => start('worker', 'pipeline.yaml'));
    await Promise.all(workers.map(({ stderr }) => once(stderr, 'data')));
    const client = await tercet(...run.slice(0, 3), '--detach', '--job-id', 'job');

    const memory = [];
    const sampling = setInterval(() => memory.push(Math.max(...workers.map(megabytesOf))), 1000);
    await tercet('status', 'job', '--watch').catch((error) => error.status === 3 || Promise.reject(error));
    clearInterval(sampling);
    const { done, waiting, seconds, tenths } = await sql(`
      SELECT done, waiting, extract(epoch FROM ends[11] - ends[1]) AS seconds,
        ARRAY(SELECT extract(epoch FROM ends[at + 1] - ends[at])::integer FROM generate_series(1, 10) AS at) AS tenths
      FROM tercet.jobs, LATERAL (SELECT registered_at || percentile_disc('{.1,.2,.3,.4,.5,.6,.7,.8,.9,1}'::float8[])
        WITHIN GROUP (ORDER BY finished_at) AS ends FROM tercet.stage_results WHERE job = key AND stage = 'save') AS saved
      WHERE id = 'job'`);
    const peaks = [0, 1, 2, 3].map((at) =>
      Math.round(Math.max(...memory.slice((at * memory.length) / 4, ((at + 1) * memory.length) / 4))),
    );
    report(`${size} documents`, {
      done,
      waiting,
      clientSeconds: client.seconds,
      clientMegabytes: client.megabytes,
      workSeconds: seconds,
      secondsByTenth: tenths.join(' '),
      workerMegabytesByQuarter: peaks.join(' '),
      ...(await sql(bytesEach(size))),
    });
    report(`${size} documents, reading in ms`, await timeReading({ tercet, start }));
  });
}

export const bytesEach = (documents) => `
  SELECT (sum(pg_total_relation_size(relid)) FILTER (WHERE schemaname = 'tercet') / ${documents})::integer AS "ownBytesEach",
    (sum(pg_total_relation_size(relid)) FILTER (WHERE schemaname = 'public') / ${documents})::integer AS "rowBytesEach"
  FROM pg_stat_user_tables`;

async function timeReading({ tercet, start }) {
  const token = (await tercet('token', 'create', 'reader', '--role', 'review')).stdout.trim();
  let url = '';
  start('serve', 'pipeline.yaml', '--no-worker', '--port', '0').stdout.on(
    'data',
    (text) => (url = String(text).trim()),
  );
  await until(() => url, 'the server');
  async function get(path) {
    const response = await fetch(`${url}/v1${path}`, { headers: { authorization: `Bearer ${token}` } });
    if (!response.ok) throw new Error(await response.text());
    await response.arrayBuffer();
  }
  const readings = {
    'tercet status': () => tercet('status', 'job'),
    'tercet documents ID': () => tercet('documents', 'bench', 'doc-500'),
    'tercet documents --status failed': () => tercet('documents', 'bench', '--status', 'failed'),
    'the job': () => get('/jobs/job'),
    'the queue': () => get('/reviews?pipeline=bench&limit=10'),
    'a page of documents': () => get('/pipelines/bench/documents?limit=10'),
    'a page of the waiting': () => get('/pipelines/bench/documents?status=waiting&limit=10'),
  };
  const times = {};
  for (const [name, read] of Object.entries(readings)) {
    const tries = [];
    while (tries.length < 5) {
      const started = performance.now();
      await read();
      tries.push(performance.now() - started);
    }
    times[name] = median(tries);
  }
  return times;
}
