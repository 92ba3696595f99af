// npm run bench -- PART... [--rounds 3]. The parts are in `PARTS`, at the end, and docs/performance.md describes them.
// `--against COMMIT` measures that commit too, in `throughput` and `actions`. It also takes a folder in which one is built.
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { RowIndex } from '../../shared/matching/row-index.ts';
import { buildCommit } from '../support/build-commit.ts';
import { ROOT } from '../support/programs.ts';
import { STATEMENT, statementText } from '../support/statement.ts';
import { until } from '../support/until.ts';
import { measureActions } from './actions.ts';
import { bigScans, watchMemory } from './big-scans.ts';
import { companies } from './companies.ts';
import { bytesEach, measureLargeJob } from './million.ts';
import { inSandbox } from './sandbox.ts';
import { measureService } from './service.ts';
import { installPeers, measureFeatures, measureSlowCalls, measureThroughput } from './throughput.ts';
import { lineOf } from './workload.ts';

const options = {
  latency: { type: 'string', multiple: true, default: ['500', '0'] },
  against: { type: 'string' },
  rounds: { type: 'string', default: '1' },
  scans: { type: 'string', default: '20' },
  rows: { type: 'string', default: '1000000' },
  rate: { type: 'string', default: '100' },
  seconds: { type: 'string', default: '60' },
  revisions: { type: 'string', default: '3' },
  sizes: { type: 'string' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const rounded = (number) => Number(number.toPrecision(3));
const sizes = (values.sizes ?? '10000,100000').split(',').map(Number);

const built = values.against && !existsSync(values.against) ? buildCommit(values.against) : undefined;
const versions = [['tercet', ROOT], ...(values.against ? [[values.against, built ?? resolve(values.against)]] : [])];
const measured = new Map();
const SIMULATED = { isSimulated: true };

function report(what, figures) {
  measured.set(what, [...(measured.get(what) ?? []), figures]);
  console.log(
    JSON.stringify({ what, ...figures }, (_, value) =>
      typeof value === 'number' && value % 1 ? rounded(value) : value,
    ),
  );
}

/** Each figure as its median and its range. */
function summarise(what, rounds) {
  const spreads = Object.keys(rounds[0]).map((name) => {
    const sorted = rounds.map((figures) => rounded(figures[name])).sort((one, other) => one - other);
    return `${name} ${sorted[sorted.length >> 1]} (${sorted[0]} to ${sorted.at(-1)})`;
  });
  console.log(`${what}: ${spreads.join(', ')}`);
}

async function throughput(peers = []) {
  for (const latency of values.latency.map(Number)) await measureThroughput({ versions, latency, peers }, report);
}

const peers = async () => throughput(await installPeers());
const slowCalls = () => measureSlowCalls(report);
const features = () => measureFeatures(report);

async function million() {
  for (const size of (values.sizes ?? '1000,100000,1000000').split(','))
    await measureLargeJob({ size: Number(size), revisions: Number(values.revisions) }, report);
}

async function scale() {
  for (const flags of [[], ['--batch']]) {
    let first = null;
    for (const documents of sizes) {
      await inSandbox(
        0,
        async ({ tercet, prepare, sql }) => {
          await tercet(...prepare(1));
          const { seconds, megabytes } = await tercet(...prepare(documents), ...flags);
          const runs = JSON.parse((await tercet('temporal', 'workflow', 'list', '-o', 'json')).stdout);
          const events = runs.map(({ historyLength }) => Number(historyLength));
          const bytes = await sql(bytesEach(documents));
          const histories = {
            workflows: runs.length,
            events: events.reduce((sum, one) => sum + one),
            longest: Math.max(...events),
          };
          first ??= { seconds, megabytes };
          const growth = { timeGrowth: seconds / first.seconds, memoryGrowth: megabytes / first.megabytes };
          report([documents, 'documents', ...flags].join(' '), {
            seconds,
            megabytes,
            ...growth,
            ...histories,
            ...bytes,
          });
        },
        SIMULATED,
      );
    }
  }
}

/** Ten files are added to a folder whose others are done. */
async function onlyNew() {
  for (const done of [0, ...sizes]) {
    await inSandbox(0, async ({ tercet, prepare, write }) => {
      await tercet(...prepare(1));
      const add = (from, count) => {
        for (let at = from; at < from + count; at++) write(`inbox/${at}.txt`, JSON.parse(lineOf(at)).text);
        return tercet('run', 'pipeline.yaml', 'inbox', '--only-new');
      };
      // What is done need not have been voted on, and one answer a document gets there sooner.
      prepare(1, {}, { revisions: 1 });
      if (done > 0) await add(1, done);
      prepare(1);
      const { seconds, megabytes, stdout } = await add(done + 1, 10);
      report(`10 added to ${done}`, { seconds, megabytes, results: stdout.trim().split('\n').length });
    });
  }
}

/** A shard has up to 600 calls open, so the model takes more at once than two workers with one slot each can ask. */
async function workers() {
  let alone = null;
  for (const count of [1, 2]) {
    await inSandbox(500, async ({ tercet, prepare, start }) => {
      const run = prepare(2000, { concurrency: 1500 });
      const started = Array.from({ length: count }, () => start('worker', 'pipeline.yaml', '--slots', '1'));
      await Promise.all(started.map(({ stderr }) => once(stderr, 'data')));
      await tercet(...run, '--detach', '--job-id', 'job');
      const { seconds } = await tercet('status', 'job', '--watch');
      alone ??= seconds;
      report(`workers: ${count}`, { seconds, speedUp: alone / seconds });
    });
  }
}

function waiting() {
  return inSandbox(20, async ({ tercet, prepare, start, sql }) => {
    const time = async (what, ...args) => report(what, { seconds: (await tercet(...args)).seconds });
    await time('--help', '--help');
    await time('one document, from an empty folder', ...prepare(1), '--job-id', 'first');
    await time('one document, servers up', ...prepare(1), '--no-cache');
    await time('status', 'status', 'first');

    const run = [...prepare(3000, { concurrency: 8 }), '--job-id', 'killed'];
    const calls = async () => (await sql(`SELECT count(*) FROM tercet.calls`)).count;
    const victim = start(...run);
    await until(async () => (await calls()) > 100);
    victim.kill('SIGKILL');
    const [killedAt, before] = [new Date(), await calls()];
    start(...run);
    await until(async () => (await calls()) > before);
    const { seconds } = await sql(
      `SELECT extract(epoch FROM min(answered_at) - '${killedAt.toISOString()}') AS seconds FROM tercet.calls WHERE answered_at > '${killedAt.toISOString()}'`,
    );
    report('first reply after a SIGKILL', { seconds });
  });
}

/** One statement of 50 rows a page, from the file to the stored rows. */
async function pages() {
  for (const count of [100, 1000]) {
    await inSandbox(
      0,
      async ({ url, tercet, prepare, write, sql }) => {
        await tercet(...prepare(1));
        const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna', baseUrl: url } };
        const steps = [
          { name: 'statement', type: 'extract', schema: STATEMENT, chunk: { tokens: 4000 } },
          { name: 'save', type: 'store' },
        ];
        write('long.yaml', JSON.stringify({ name: 'long', models, steps }));
        write('long.txt', statementText(count * 50));
        const { seconds, megabytes } = await tercet('run', 'long.yaml', 'long.txt', '--output', 'results.jsonl');
        report(`${count} pages`, {
          seconds,
          megabytes,
          ...(await sql('SELECT count(*) AS rows FROM statement_rows')),
        });
      },
      SIMULATED,
    );
  }
}

/** Scans of 50 MB through one worker that is told of 1,000 MB. They need twice their size on the disk. */
function scans() {
  return inSandbox(
    500,
    async ({ tercet, prepare, write, start, env, sql }) => {
      await tercet(...prepare(1));
      const scanOf = await bigScans();
      for (let number = 0; number < Number(values.scans); number++) write(`inbox/${number}.tif`, scanOf(number));
      env.TERCET_MEMORY_MB = '1000';
      const worker = start('worker', 'pipeline.yaml');
      await once(worker.stderr, 'data');
      const peak = watchMemory(worker.pid);
      const client = await tercet('run', 'pipeline.yaml', 'inbox', '--detach', '--no-cache', '--job-id', 'scans');
      const { seconds } = await tercet('status', 'scans', '--watch');
      const outcome =
        await sql(`SELECT done, (SELECT count(*) FROM tercet.documents WHERE job = key AND strpos(text, 'To pay') > 0) AS legible,
         (SELECT extract(epoch FROM min(finished_at) - created_at) FROM tercet.stage_results WHERE job = key AND stage = 'save') AS "firstRowAfter"
       FROM tercet.jobs WHERE id = 'scans'`);
      const ofClient = { clientSeconds: client.seconds, clientMegabytes: client.megabytes };
      report(`${values.scans} scans`, {
        seconds: client.seconds + seconds,
        megabytes: peak(),
        ...ofClient,
        ...outcome,
      });
    },
    SIMULATED,
  );
}

/** 10,000 mentions against a file of firms, and then a job whose vendors are looked up in a table of them. */
function matching() {
  return inSandbox(0, async ({ tercet, prepare, write, documents, configure }) => {
    const { known, mentions } = companies(Number(values.rows), 10_000);
    const jsonl = (lines) => lines.map(({ id, name }) => `${JSON.stringify({ id, name })}\n`).join('');
    write('known.jsonl', jsonl(known));
    write('mentions.jsonl', jsonl(mentions));
    const { seconds, megabytes, stdout } = await tercet('match', 'mentions.jsonl', '--known', 'known.jsonl');
    const links = stdout.trim().split('\n').map(JSON.parse);
    const wanted = mentions.filter(({ match }) => match !== null);
    const rightAmong = (some) => some.filter(({ id, match }) => match === mentions[id].match).length;
    const linked = links.filter(({ match }) => match !== null);
    const sure = linked.filter(({ confidence }) => confidence >= 0.9);
    const index = new RowIndex(['similar']);
    for (const { id, name } of known) index.add(JSON.stringify([[id], [name]]));
    const lost = wanted.filter(({ name, match }) => !index.shortlist([name]).rows.some(([[id]]) => id === match));
    report(`10,000 mentions, ${known.length} rows`, {
      seconds,
      megabytes,
      lostByIndex: lost.length / wanted.length,
      f1: (2 * rightAmong(linked)) / (linked.length + wanted.length),
      sureRight: rightAmong(sure) / sure.length,
      foundSurely: rightAmong(sure) / wanted.length,
    });

    write('known.tsv', known.map(({ id, name }) => `${id}\t${name}\n`).join(''));
    const file = join(dirname(documents), 'known.tsv');
    await tercet('sql', `CREATE TABLE firm (id integer PRIMARY KEY, name text); COPY firm FROM '${file}'`);
    const run = prepare(2000, {}, { revisions: 1 });
    const without = await tercet(...run);
    const fields = { vendor: { table: 'firm', by: { name: 'similar' }, missing: null } };
    configure(({ steps }) => steps.splice(1, 0, { name: 'link', type: 'match', fields }));
    const job = await tercet(...run, '--no-cache');
    report('2,000 documents, those rows in a table', {
      seconds: job.seconds,
      megabytes: job.megabytes,
      secondsWithout: without.seconds,
    });
  });
}

function service() {
  const [rate, seconds, revisions] = [values.rate, values.seconds, values.revisions].map(Number);
  return measureService({ rate, seconds, revisions }, report);
}

const actions = () => measureActions(versions, report);

const PARTS = {
  throughput,
  peers,
  slowCalls,
  features,
  million,
  scale,
  onlyNew,
  workers,
  waiting,
  pages,
  scans,
  matching,
  service,
  actions,
};
if (positionals.length === 0 || positionals.some((name) => !PARTS[name]))
  throw new Error(`Name some of: ${Object.keys(PARTS).join(', ')}.`);
for (let round = 0; round < Number(values.rounds); round++) {
  for (const name of positionals) await PARTS[name]();
}
if (built) rmSync(built, { recursive: true });
if (Number(values.rounds) > 1) for (const [what, rounds] of measured) summarise(what, rounds);
