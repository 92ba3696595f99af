// Peak memory of a process that moves a 150 MB batch: npx jiti test/bench/parts/batch-memory.ts
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createProvider } from '../../../providers/provider.ts';
import { modelSettings } from '../../../providers/settings.ts';
import { startSimulator } from '../../simulator/simulator.ts';

const CALLS = 15_000;
const TEXT = 'word '.repeat(2000);
const { signal } = new AbortController();
const submission = { nonce: '0123456789ab', calls: CALLS, createdAt: new Date() };
const megabytes = (bytes) => Math.round(bytes / 1e6);

async function batchesOf(settings) {
  const env = { OPENAI_API_KEY: 'key', ANTHROPIC_API_KEY: 'key' };
  return (await createProvider(modelSettings.parse(settings), { env, onNotice: console.error })).batches;
}

/** In a process of its own, since the simulator holds whole batches. */
async function measure({ settings, path, id }) {
  const api = await batchesOf(settings);
  await api.cancel('none', signal); // loads the SDK
  const before = process.memoryUsage.rss();
  let peak = before;
  setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2).unref();
  let replyBytes = 0;
  if (id) {
    for await (const { result } of api.results(id, signal)) {
      if (replyBytes === 0) await sleep(2000); // a slow reader must hold the download back
      replyBytes += result.text.length;
    }
  } else await api.create(submission, await api.prepare(submission, path, signal), path, signal);
  const [direction, moved] = id ? ['down', replyBytes] : ['up', (await stat(path)).size];
  console.log(
    `${settings.provider} ${direction}, ${megabytes(moved)} MB: resident ${megabytes(before)} MB before, ${megabytes(peak)} MB at most`,
  );
  process.exit();
}

async function inChild(task) {
  const [status] = await once(fork('node_modules/.bin/jiti', [process.argv[1], JSON.stringify(task)]), 'exit');
  if (status !== 0) throw new Error(`The measurement ended with status ${status}.`);
}

async function run(provider, model, path) {
  const simulator = await startSimulator({ keepCalls: false, reply: () => ({ text: TEXT }) });
  const settings = { provider, model, baseUrl: simulator[`${provider}Url`] };
  const api = await batchesOf(settings);
  const request = { system: '', messages: [{ role: 'user', content: TEXT }], revision: 0 };
  await pipeline(function* () {
    for (let index = 0; index < CALLS; index++) yield `${api.line(`${submission.nonce}-${index}`, request).text}\n`;
  }, createWriteStream(path));
  await inChild({ settings, path });
  await simulator.batches[0].finish();
  await inChild({ settings, id: simulator.batches[0].id });
  await simulator.close();
}

if (process.argv[2]) await measure(JSON.parse(process.argv[2]));
const folder = await mkdtemp(join(tmpdir(), 'tercet-memory-'));
try {
  await run('openai', 'gpt-5.6-luna', join(folder, 'lines'));
  await run('anthropic', 'claude-haiku-5-5', join(folder, 'lines'));
} finally {
  await rm(folder, { recursive: true });
}
