import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/programs.ts';
import { inSandbox, measure } from './sandbox.ts';
import { lineOf, recordOf } from './workload.ts';

const [DOCUMENTS, WIDTH] = [2000, 96];
const PEERS = join(ROOT, 'test/bench/peers');
const BARE = ['the bare loop', process.execPath, join(PEERS, 'bare.js')];

/** Installs the Python peers into a folder that lasts as long as this process. */
export async function installPeers() {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-peers-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const python = join(folder, 'bin/python');
  await measure('python3', ['-m', 'venv', folder]);
  await measure(python, ['-m', 'pip', 'install', '--quiet', '--requirement', join(PEERS, 'requirements.txt')]);
  return [
    ['pyconveyor', python, join(PEERS, 'with_pyconveyor.py')],
    ['Extrai', python, join(PEERS, 'with_extrai.py')],
  ];
}

/** The seconds that a contender takes, which must make exactly so many calls. */
async function timed(url, calls, run) {
  const count = async () => Number(await (await fetch(url)).text());
  const before = await count();
  const { seconds } = await run();
  const made = (await count()) - before;
  if (made !== calls) throw new Error(`It made ${made} calls, and not ${calls}.`);
  return seconds;
}

/** Each version of tercet, and then the bare loop and the peers, against which all versions are set. */
export async function measureThroughput({ versions, latency, peers = [] }, report) {
  const times = new Map();
  for (const [version, root] of versions) {
    async function work({ url, documents, tercet, prepare }) {
      await tercet(...prepare(1));
      const run = prepare(DOCUMENTS);
      times.set(version, await timed(url, 3 * (DOCUMENTS - 1), () => tercet(...run))); // The first is in the cache.
      report(`${version} at ${latency} ms`, { seconds: times.get(version) });
      for (const [name, program, script] of times.size === versions.length ? [BARE, ...peers] : []) {
        const seconds = await timed(url, 3 * DOCUMENTS, () => measure(program, [script, url, documents, WIDTH]));
        const shares = [...times].map(([measured, own]) => [`${measured}'s throughput`, seconds / own]);
        report(`${name} at ${latency} ms`, { seconds, ...Object.fromEntries(shares) });
      }
    }
    await inSandbox(latency, work, { root });
  }
  versions.reverse(); // So that none always has the machine when it is warm.
}

/** Three stages that ask, where one call in a hundred takes 30 s. */
export function measureSlowCalls(report) {
  async function work({ url, documents, tercet, prepare, configure }) {
    await tercet(...prepare(1));
    const run = prepare(DOCUMENTS);
    configure(({ steps }) => {
      const more = ['second', 'third'].map((name) => ({ ...steps[0], name, instructions: `Read it a ${name} time.` }));
      steps.splice(1, 0, ...more);
      steps.at(-1).table = 'reread';
    });
    const own = await timed(url, 9 * DOCUMENTS, () => tercet(...run, '--no-cache'));
    report('tercet with slow calls', { seconds: own });
    const bare = await timed(url, 9 * DOCUMENTS, () => measure(BARE[1], [BARE[2], url, documents, WIDTH, 9]));
    report('three stages with slow calls', { seconds: own, bareSeconds: bare, throughput: bare / own });
  }
  return inSandbox([500, 60, 100], work);
}

const ENTITIES = `import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
@Entity() export class Bill {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') number!: string;
  @Column('text') vendor!: string;
  @Column('date') issued!: string;
  @Column('float8') total!: number;
  @Column('text', { default: 'new' }) status!: string;
  @OneToMany(() => Item, (item) => item.bill) lines!: Item[];
}
@Entity() export class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') description!: string;
  @Column('float8') amount!: number;
  @Index() @ManyToOne(() => Bill, (bill) => bill.lines) bill!: Bill;
}`;
const TABLES = `CREATE TABLE bill (id serial PRIMARY KEY, number text NOT NULL, vendor text NOT NULL, issued date NOT NULL,
    total float8 NOT NULL, status text NOT NULL DEFAULT 'new');
  CREATE TABLE item (id serial PRIMARY KEY, description text NOT NULL, amount float8 NOT NULL, "billId" integer REFERENCES bill);
  CREATE INDEX ON item ("billId");
  CREATE TABLE firm AS SELECT id, 'Workshop ' || id AS name FROM generate_series(0, 999) AS id; ALTER TABLE firm ADD PRIMARY KEY (id)`;

const beforeStore =
  (step) =>
  ({ steps }) =>
    steps.splice(-1, 0, { name: 'more', ...step });
const inExtract =
  (keys) =>
  ({ steps }) =>
    Object.assign(steps[0], keys);

const FEATURES = {
  'no feature': () => {},
  split: ({ steps }) => steps.unshift({ name: 'parts', type: 'split', every: 1 }),
  'entities with omit': inExtract({ schema: './entities.ts#Bill', omit: ['status'] }),
  profile: inExtract({ profile: './profile.json' }),
  'examples and secondLook': inExtract({ examples: { from: 'reviews' }, secondLook: true }),
  match: beforeStore({ type: 'match', fields: { vendor: { table: 'firm', by: { name: 'similar' }, missing: null } } }),
  validate: beforeStore({ type: 'validate', assert: 'steps.invoice.value.total > 0', onFail: 'review' }),
  key: ({ steps }) => Object.assign(steps[1], { key: ['vendor', 'number'], onDuplicate: 'review' }),
  'io with once': ({ steps }) => steps.push({ name: 'tell', type: 'io', fn: './tell.js#tell', once: true }),
  notify: (pipeline, url) => Object.assign(pipeline, { notify: [{ url: `${url}/hook`, secretEnv: 'HOOK_SECRET' }] }),
};

/** What each feature adds to a job without latency. */
export function measureFeatures(report) {
  return inSandbox(0, async ({ url, env, write, tercet, prepare, configure }) => {
    env.HOOK_SECRET = `whsec_${randomBytes(32).toString('base64')}`;
    write('entities.ts', ENTITIES);
    write('tell.js', 'export const tell = () => true;');
    const cases = Array.from({ length: 40 }, (_, at) => {
      const gold = recordOf(at);
      const answers = [gold, gold, { ...gold, total: at % 3 ? gold.total : 1 }];
      return JSON.stringify({
        ...JSON.parse(lineOf(at)),
        gold,
        answers: answers.map((value) => ({ model: 'gpt', value })),
      });
    });
    write('cases.jsonl', cases.join('\n'));
    await tercet('learn', 'cases.jsonl', '--output', 'profile.json');
    await tercet('sql', TABLES);
    await tercet(...prepare(1));
    let plain = null;
    for (const [index, [feature, change]] of Object.entries(FEATURES).entries()) {
      const run = prepare(DOCUMENTS);
      configure((pipeline) => {
        pipeline.name = `feature-${index}`;
        change(pipeline, url);
        if (!feature.startsWith('entities'))
          pipeline.steps.find(({ type }) => type === 'store').table = `table_${index}`;
      });
      const { seconds, megabytes } = await tercet(...run, '--no-cache');
      plain ??= seconds;
      report(feature, { seconds, megabytes, addedMsEach: (1000 * (seconds - plain)) / DOCUMENTS });
    }
  });
}
